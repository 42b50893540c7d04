/* Frames on a byte stream: content and CRC-32, in COBS (Cheshire and Baker), between two zero bytes. */
#ifndef GS_FRAMING_H
#define GS_FRAMING_H

#include "../bytes.h"
#include "../packets.h"

#define GS_FRAMED_BYTES(content) ((content) + GS_CRC32_BYTES + ((content) + GS_CRC32_BYTES) / 254U + 3U)

typedef enum { GS_NO_FRAME, GS_WHOLE_FRAME, GS_DAMAGED_FRAME } gs_arrival;

/* All zeros is its starting state. */
typedef struct {
    size_t filled;
    uint8_t code, left; /* of the COBS block that is being read */
    bool overflowed;
    size_t size; /* of a whole frame's content, which lasts until the next byte */
    uint8_t content[GS_MOST_FRAME_BYTES];
} gs_deframer;

gs_arrival gs_deframe(gs_deframer *deframer, uint8_t byte);
/* `content` needs room for its CRC after `size`. Returns the number of bytes put `into`. */
size_t gs_frame(uint8_t *content, size_t size, uint8_t *into);

#endif
