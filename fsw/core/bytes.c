#include "bytes.h"

#define CRC32_POLYNOMIAL 0xEDB88320UL

uint16_t gs_crc16(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0xFFFFU;
    for (size_t i = 0; i < size; i++) {
        /* Eight steps of the division by x^16 + x^12 + x^5 + 1 at once. */
        uint32_t x = (crc >> 8) ^ bytes[i];
        x ^= x >> 4;
        crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xFFFFU;
    }
    return (uint16_t)crc;
}

uint32_t gs_crc32(uint32_t crc, const uint8_t *bytes, size_t size) {
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ (uint32_t)(CRC32_POLYNOMIAL * (crc & 1U));
        }
    }
    return ~crc;
}
