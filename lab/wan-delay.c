// A long link between two TUN devices, for kernels without netem. It runs until its standard input ends.
//   wan-delay DEVICE DEVICE ROUND_TRIP_MS LOSS_PERCENT MBIT_PER_S
// The loss and the rate hold in each direction, and the rate counts IP packets. A router's queue holds 100 ms.
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { SLOTS = 1 << 16, MTU = 1500 };
static const double QUEUE_SECONDS = 0.1;

struct packet {
    double due;
    ssize_t length;
    char bytes[MTU];
};

struct direction {
    int from, to;
    unsigned head, tail;
    double busy_until;
    struct packet slots[SLOTS];
};

static struct direction directions[2];
static double delay, loss, bytes_per_second;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static int open_device(const char *name) {
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
    snprintf(request.ifr_name, IFNAMSIZ, "%s", name);
    int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
    if (device < 0 || ioctl(device, TUNSETIFF, &request) < 0) err(1, "%s", name);
    return device;
}

static void take(struct direction *way) {
    for (;;) {
        struct packet *packet = &way->slots[way->tail % SLOTS];
        packet->length = read(way->from, packet->bytes, MTU);
        if (packet->length <= 0) return;
        double time = now();
        if (drand48() < loss || way->busy_until - time > QUEUE_SECONDS || way->tail - way->head == SLOTS - 1) continue;
        way->busy_until = (way->busy_until > time ? way->busy_until : time) + packet->length / bytes_per_second;
        packet->due = way->busy_until + delay;
        way->tail++;
    }
}

// Returns the seconds until the next packet is due.
static double deliver(struct direction *way) {
    for (; way->head != way->tail; way->head++) {
        struct packet *packet = &way->slots[way->head % SLOTS];
        double wait = packet->due - now();
        if (wait > 0) return wait;
        // A device that is still down refuses with EIO.
        if (write(way->to, packet->bytes, packet->length) < 0 && errno != EIO) err(1, "write");
    }
    return 1;
}

int main(int count, char **words) {
    if (count != 6) errx(2, "usage: wan-delay DEVICE DEVICE ROUND_TRIP_MS LOSS_PERCENT MBIT_PER_S");
    delay = atof(words[3]) / 2000;
    loss = atof(words[4]) / 100;
    bytes_per_second = atof(words[5]) * 1e6 / 8;
    directions[0].from = directions[1].to = open_device(words[1]);
    directions[1].from = directions[0].to = open_device(words[2]);
    puts("ready");
    fflush(stdout);
    struct pollfd watched[] = {{directions[0].from, POLLIN}, {directions[1].from, POLLIN}, {STDIN_FILENO, POLLIN}};
    while (!watched[2].revents) {
        double wait = 0.5;
        for (int i = 0; i < 2; i++) {
            if (watched[i].revents) take(&directions[i]);
            double next = deliver(&directions[i]);
            if (next < wait) wait = next;
        }
        ppoll(watched, 3, &(struct timespec){0, wait * 1e9}, NULL);
    }
}
