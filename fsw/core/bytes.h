/* Big-endian numbers at a moving cursor, and the two checksums. */
#ifndef GS_BYTES_H
#define GS_BYTES_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define GS_CRC16_BYTES 2U
#define GS_CRC32_BYTES 4U

/* CCSDS and PUS: polynomial 0x1021, starting from 0xFFFF. */
uint16_t gs_crc16(const uint8_t *bytes, size_t size);
/* IEEE 802.3, as in zlib. Start from 0, or go on from an earlier result. */
uint32_t gs_crc32(uint32_t crc, const uint8_t *bytes, size_t size);

static inline uint8_t gs_get_u8(const uint8_t **at) {
    return *(*at)++;
}

static inline uint16_t gs_get_u16(const uint8_t **at) {
    const uint32_t high = gs_get_u8(at);
    return (uint16_t)(high << 8 | gs_get_u8(at));
}

static inline uint32_t gs_get_u32(const uint8_t **at) {
    const uint32_t high = gs_get_u16(at);
    return high << 16 | gs_get_u16(at);
}

static inline double gs_get_f64(const uint8_t **at) {
    const uint64_t high = gs_get_u32(at);
    const uint64_t bits = high << 32 | gs_get_u32(at);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void gs_put_u8(uint8_t **at, uint8_t value) {
    *(*at)++ = value;
}

static inline void gs_put_u16(uint8_t **at, uint16_t value) {
    gs_put_u8(at, (uint8_t)(value >> 8));
    gs_put_u8(at, (uint8_t)value);
}

static inline void gs_put_u32(uint8_t **at, uint32_t value) {
    gs_put_u16(at, (uint16_t)(value >> 16));
    gs_put_u16(at, (uint16_t)value);
}

static inline void gs_put_f64(uint8_t **at, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    gs_put_u32(at, (uint32_t)(bits >> 32));
    gs_put_u32(at, (uint32_t)bits);
}

#endif
