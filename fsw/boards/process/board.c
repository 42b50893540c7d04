/* The firmware as a POSIX program. It opens a pty and prints its name; given `-`, it uses stdin and stdout.
 */
#define _XOPEN_SOURCE 700

#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "board.h"

#define NANOSECONDS 1000000000U

enum { BY_REQUEST = 1, BY_WATCHDOG };

static sigjmp_buf power_on;
static int line_in = STDIN_FILENO, line_out = STDOUT_FILENO;

static void end_unless_interrupted(ssize_t result) {
    if (result == 0 || (result < 0 && errno != EINTR)) {
        exit(EXIT_SUCCESS); /* the other end is gone */
    }
}

bool board_receive(uint8_t *byte) {
    static uint8_t buffer[GS_MOST_FRAME_BYTES];
    static ssize_t taken, filled;
    if (taken >= filled) {
        taken = 0;
        filled = read(line_in, buffer, sizeof buffer);
        end_unless_interrupted(filled);
        return false;
    }
    *byte = buffer[taken++];
    return true;
}

void board_send(const uint8_t *bytes, size_t size) {
    for (size_t sent = 0; sent < size;) {
        const ssize_t written = write(line_out, &bytes[sent], size - sent);
        end_unless_interrupted(written);
        sent += written > 0 ? (size_t)written : 0U;
    }
}

/* It counts processor time, so a busy host does not trip it. */
void board_watchdog(bool busy) {
    static bool armed;
    if (busy != armed) {
        const struct itimerval limit = {.it_value = {.tv_usec = busy ? 500000 : 0}};
        setitimer(ITIMER_VIRTUAL, &limit, NULL);
        armed = busy;
    }
}

void board_reset(void) {
    siglongjmp(power_on, BY_REQUEST);
}

static void bite(int signal_number) {
    (void)signal_number;
    siglongjmp(power_on, BY_WATCHDOG);
}

static uint32_t timer(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * NANOSECONDS + (uint32_t)now.tv_nsec;
}

static void open_pty(void) {
    line_in = line_out = posix_openpt(O_RDWR | O_NOCTTY);
    /* Holding the far end open keeps the line up between one bench and the next. */
    if (line_in < 0 || grantpt(line_in) != 0 || unlockpt(line_in) != 0 ||
        open(ptsname(line_in), O_RDWR | O_NOCTTY) < 0) {
        perror("cannot open a pty");
        exit(EXIT_FAILURE);
    }
    puts(ptsname(line_in));
    fflush(stdout);
}

int main(int count, char **arguments) {
    static gs_board board = {.name = "process", .timer_hz = NANOSECONDS, .timer = timer};
    const struct sigaction on_watchdog = {.sa_handler = bite};
    if (count == 1) {
        open_pty();
    } else if (count > 2 || strcmp(arguments[1], "-") != 0) {
        fprintf(stderr, "usage: %s [-]\n", arguments[0]);
        return EXIT_FAILURE;
    }
    sigaction(SIGVTALRM, &on_watchdog, NULL);
    if (sigsetjmp(power_on, 1) == BY_WATCHDOG) {
        board.by_watchdog = true;
    } else {
        board.by_watchdog = false;
    }
    gs_firmware_run(&board);
    return EXIT_FAILURE;
}
