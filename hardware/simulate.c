/* Runs the firmware in simavr, with its serial port on a pseudo-terminal.
 *
 * Usage: simulate FIRMWARE.elf
 * It prints "PORT path", and then a line for each change of what the pins show:
 *   RELAY 0|1
 *   STRIP led:rrggbb ...     the LEDs that are lit, decoded from the widths of the pulses
 *   FAULT cycles             a pulse that a WS2812 could misread
 * On standard input, "p" presses the pedal, with bounce, and "r" resets the board. It ends with that input.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define CYCLES_A_MS 16000
/* Some strips latch after as little as 6 microseconds of low. */
#define LATCH_CYCLES 96

static avr_t *board;
static int terminal;
static avr_cycle_count_t last_edge;
static bool is_high;
static uint8_t strip[3 * 1000];
static size_t bits;

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
    (void)irq, (void)unused;
    const uint8_t byte = (uint8_t)value;
    if (write(terminal, &byte, 1) < 0) {
        return;
    }
}

static void on_relay(avr_irq_t *irq, uint32_t value, void *unused) {
    (void)irq, (void)unused;
    printf("RELAY %u\n", value & 1);
}

static void latch(void) {
    if (bits == 0 || is_high || board->cycle - last_edge < LATCH_CYCLES) {
        return;
    }
    printf("STRIP");
    for (size_t led = 0; led < bits / 24; led++) {
        const uint8_t *grb = &strip[3 * led];
        if (grb[0] | grb[1] | grb[2]) {
            printf(" %zu:%02x%02x%02x", led, grb[1], grb[0], grb[2]);
        }
    }
    printf("\n");
    memset(strip, 0, sizeof strip);
    bits = 0;
}

/* The data sheet gives 0.25 to 0.55 microseconds for a 0, and 0.65 to 0.95 for a 1. */
static void on_strip(avr_irq_t *irq, uint32_t value, void *unused) {
    (void)irq, (void)unused;
    latch();
    const unsigned width = (unsigned)(board->cycle - last_edge);
    if (is_high && !(value & 1) && bits < 8 * sizeof strip) {
        if (width < 4 || (width > 8 && width < 11) || width > 15) {
            printf("FAULT %u\n", width);
        }
        strip[bits / 8] |= (uint8_t)((width > 9) << (7 - bits % 8));
        bits++;
    }
    is_high = value & 1;
    last_edge = board->cycle;
}

static avr_irq_t *pin(char port, int bit) {
    return avr_io_getirq(board, (uint32_t)AVR_IOCTL_IOPORT_GETIRQ(port), bit);
}

/* Whether the pedal's contact is closed, some milliseconds into a press: it chatters at both ends. */
static bool is_closed(int ms) {
    return (ms < 14 || (ms >= 200 && ms < 224)) ? ms % 5 < 3 : ms < 200;
}

int main(int count, char **arguments) {
    elf_firmware_t firmware = {0};
    if (count != 2 || elf_read_firmware(arguments[1], &firmware) != 0) {
        fprintf(stderr, "usage: simulate FIRMWARE.elf\n");
        return 2;
    }
    board = avr_make_mcu_by_name("atmega328p");
    avr_init(board);
    firmware.frequency = 1000 * CYCLES_A_MS;
    avr_load_firmware(board, &firmware);
    uint32_t flags = 0;
    avr_ioctl(board, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(avr_io_getirq(board, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(pin('D', 6), on_strip, NULL);
    avr_irq_register_notify(pin('D', 7), on_relay, NULL);

    struct termios modes;
    terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal) || tcgetattr(terminal, &modes)) {
        perror("no pseudo-terminal");
        return 1;
    }
    cfmakeraw(&modes);
    tcsetattr(terminal, TCSANOW, &modes);
    fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("PORT %s\n", ptsname(terminal));

    for (int pressed_ms = 1000;; pressed_ms += pressed_ms < 1000) {
        /* Four bytes a millisecond is a little under the line's rate. */
        uint8_t bytes[4], order = 0;
        for (ssize_t length = read(terminal, bytes, sizeof bytes), at = 0; at < length; at++) {
            avr_raise_irq(avr_io_getirq(board, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), bytes[at]);
        }
        if (read(STDIN_FILENO, &order, 1) == 0) {
            return 0;
        } else if (order == 'p') {
            pressed_ms = 0;
        } else if (order == 'r') {
            avr_reset(board);
            avr_ioctl(board, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
        }
        /* The pull-ups hold every open contact high. */
        for (int bit = 0; bit < 7; bit++) {
            avr_irq_t *contact = bit < 4 ? pin('D', 2 + bit) : pin('B', bit - 4);
            contact->flags &= (uint8_t)~IRQ_FLAG_FILTERED;
            avr_raise_irq(contact, bit > 0 || !is_closed(pressed_ms));
        }
        for (const avr_cycle_count_t until = board->cycle + CYCLES_A_MS; board->cycle < until;) {
            if (avr_run(board) == cpu_Crashed) {
                return 1;
            }
        }
        latch();
        usleep(100);
    }
}
