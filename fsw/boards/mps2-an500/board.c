/* Arm's MPS2 with the AN500 image: a Cortex-M7, and the CMSDK's UART and watchdog. */
#include "board.h"
#include "cortex_m.h"

#define CLOCK_HZ 25000000U

#define UART_DATA REGISTER(0x40004000U)
#define UART_STATE REGISTER(0x40004004U)
#define UART_CTRL REGISTER(0x40004008U)
#define UART_INTCLEAR REGISTER(0x4000400CU)
#define UART_BAUDDIV REGISTER(0x40004010U)
#define UART_IRQ 0U
#define TRANSMIT 1U /* in STATE, CTRL and INTCLEAR alike */
#define RECEIVE 2U
#define RECEIVE_INTERRUPT 8U

#define WATCHDOG_LOAD REGISTER(0x40008000U)
#define WATCHDOG_CONTROL REGISTER(0x40008008U)
#define WATCHDOG_INTCLEAR REGISTER(0x4000800CU)
#define WATCHDOG_LOCK REGISTER(0x40008C00U)
#define WATCHDOG_KEY 0x1ACCE551U
#define RAISE_NMI 1U /* whose handler resets the board */

#if CLOCK_HZ / GS_BAUD < 16
#error "The UART cannot run at this baud rate."
#endif

static void on_uart(void) {
    UART_INTCLEAR = RECEIVE;
    while ((UART_STATE & RECEIVE) != 0U) {
        cortex_received((uint8_t)UART_DATA);
    }
}

INTERRUPT_TABLE static const cortex_handler INTERRUPTS[] = {[UART_IRQ] = on_uart};

void board_send(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while ((UART_STATE & TRANSMIT) != 0U) {
        }
        UART_DATA = bytes[i];
    }
}

void board_watchdog(bool busy) {
    static bool armed;
    if (busy != armed) {
        /* QEMU counts on while it is off, so an interrupt may be waiting. Clearing it also reloads the count.
         */
        WATCHDOG_INTCLEAR = 1U;
        WATCHDOG_CONTROL = busy ? RAISE_NMI : 0U;
        armed = busy;
    }
}

int main(void) {
    const gs_board board = {"mps2-an500", CLOCK_HZ, cortex_reset_by_nmi(), cortex_timer, cortex_stack_bytes};
    WATCHDOG_LOCK = WATCHDOG_KEY;
    WATCHDOG_LOAD = CLOCK_HZ;
    UART_BAUDDIV = (CLOCK_HZ + GS_BAUD / 2U) / GS_BAUD;
    UART_CTRL = TRANSMIT | RECEIVE | RECEIVE_INTERRUPT;
    (void)UART_DATA; /* QEMU offers bytes that already wait only after a read */
    cortex_enable_interrupt(UART_IRQ);
    gs_firmware_run(&board);
    return 0;
}
