/* Measures a path with verified Fibre Channel frames, the same way for two gateways and for a TCP relay.
 *
 *   fcoe-load fcoe FROM_INTERFACE TO_INTERFACE SECONDS WINDOW HOSTS DISKS BURST
 *   fcoe-load tcp  CONNECT_PORT   LISTEN_PORT  SECONDS WINDOW 1 1 1              (on 127.0.0.1)
 *   fcoe-load flood FROM_INTERFACE TO_INTERFACE FRAMES      (after a line of input, sends without a window or a check)
 *
 * Each host logs in to each disk. Then the pairs take turns to send BURST frames of 2 KiB, with WINDOW frames in
 * flight in all. Every byte that arrives is compared, CRC included, and so is the order within each pair. The
 * first half of SECONDS is warm-up. With WINDOW 1 the percentiles are the one-way delay, and with WINDOW 0 the
 * sessions only stay open. Prints one line of JSON. A lost, reordered or altered frame ends it with status 1. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { RING = 1024, BATCH = 64, SLOT = 2304, FC = 28, PAYLOAD = 2048, SIZE = FC + 24 + PAYLOAD + 8 };
enum { SAMPLES = 1 << 20, MOST_PORTS = 128, FCOE = 0x8906, FIP = 0x8914 };
typedef uint8_t u8;
struct port { int fd; u8 mac[6], fcf[6], granted[6], name[8]; uint32_t id; };
/* How a pair's frames begin on either side, and how that changes their CRC. */
struct start { u8 bytes[FC + 8]; uint32_t crc_change; };
struct pair { struct start sent, expected; long last; };
struct frame { u8 bytes[SLOT]; uint32_t crc; struct pair *pair; long number; double sent_at; };
static struct port hosts[MOST_PORTS], disks[MOST_PORTS];
static struct pair pairs[MOST_PORTS * MOST_PORTS];
static struct frame frames[RING];
static u8 in[BATCH][SLOT];
static double delays[SAMPLES], logins[MOST_PORTS * MOST_PORTS];
static int host_count, disk_count;

static void die(const char *why) { fprintf(stderr, "fcoe-load: %s\n", why); exit(1); }
static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + t.tv_nsec / 1e9; }
static void put(u8 *p, uint64_t v, int n) { while (n--) p[n] = v, v >>= 8; }
static uint32_t get(const u8 *p, int n) { uint32_t v = 0; while (n--) v = v << 8 | *p++; return v; }
static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

static uint32_t crc32(const u8 *p, int n) {
    static uint32_t table[256];
    for (int b = 0; !table[255]; b++) {
        uint32_t c = b;
        for (int i = 0; i < 8; i++) c = c >> 1 ^ (c & 1 ? 0xedb88320 : 0);
        table[b] = c;
    }
    uint32_t c = ~0u;
    while (n--) c = c >> 8 ^ table[(c ^ *p++) & 0xff];
    return ~c;
}

static int fc(u8 *f, int r_ctl, uint32_t to, uint32_t from, int type, uint32_t f_ctl, int ox, const u8 *body, int n) {
    memset(f, 0, 24);
    f[0] = r_ctl; put(f + 1, to, 3); put(f + 5, from, 3); f[8] = type; put(f + 9, f_ctl, 3);
    put(f + 16, ox, 2); put(f + 18, 0xffff, 2); memcpy(f + 24, body, n);
    return 24 + n;
}

/* Wraps the n bytes of FC frame at p + FC. */
static int fcoe(u8 *p, const struct port *from, int n) {
    memcpy(p, from->fcf, 6); memcpy(p + 6, from->granted, 6); put(p + 12, FCOE, 2); memset(p + 14, 0, 13); p[27] = 0x2e;
    put(p + FC + n, __builtin_bswap32(crc32(p + FC, n)), 4); put(p + FC + n + 4, 0x42000000, 4);
    return FC + n + 8;
}

static void send_fc(struct port *p, int r_ctl, uint32_t to, int type, uint32_t f_ctl, int ox, const u8 *body, int n) {
    u8 b[SLOT];
    send(p->fd, b, fcoe(b, p, fc(b + FC, r_ctl, to, p->id, type, f_ctl, ox, body, n)), 0);
}

static void send_fip(struct port *p, const u8 *to, int op, const u8 *descriptors, int n) {
    u8 b[SLOT] = {0};
    memcpy(b, to, 6); memcpy(b + 6, p->mac, 6); put(b + 12, FIP, 2); b[14] = 0x10; b[17] = op; b[19] = 1;
    put(b + 20, n / 4, 2); b[22] = op == 3 ? 0 : 0x80; memcpy(b + 24, descriptors, n);
    send(p->fd, b, 24 + n < 60 ? 60 : 24 + n, 0);
}

/* The port's next frame of an Ethernet type whose byte at offset has this value. */
static u8 *await(struct port *p, int type, int offset, int value, const char *otherwise) {
    for (double end = now() + 10; now() < end;)
        if (poll(&(struct pollfd){p->fd, POLLIN, 0}, 1, 100) > 0 && recv(p->fd, in[0], SLOT, 0) > 40
            && !memcmp(in[0], type == FIP ? p->mac : p->granted, 6) && (int)get(in[0] + 12, 2) == type
            && in[0][offset] == value) return in[0];
    die(otherwise);
    return NULL;
}

static u8 *login_body(const struct port *p, int command) {
    static u8 b[116];
    b[0] = command; put(b + 4, 0x2020000a, 4); put(b + 8, 2112, 4); put(b + 16, 2000, 4);
    memcpy(b + 20, p->name, 8); memcpy(b + 28, p->name, 8); b[28] = 0x10; b[68] = 0x88; put(b + 74, 2112, 2);
    return b;
}

static u8 *name_server(struct port *p, int command, const u8 *body, int n) {
    u8 b[64] = {1, 0, 0, 0, 0xfc, 2};
    put(b + 8, command, 2); memcpy(b + 16, body, n);
    send_fc(p, 2, 0xfffffc, 0x20, 0x290000, 3, b, 16 + n);
    return await(p, FCOE, FC, 3, "no name server reply") + FC + 24;
}

static int open_interface(const char *name) {
    int fd = socket(AF_PACKET, SOCK_RAW, 0);
    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &(int){16 << 20}, 4);
    setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &(int){16 << 20}, 4);
    setsockopt(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, &(int){1}, 4);
    struct sockaddr_ll at = {.sll_family = AF_PACKET, .sll_protocol = htons(3), .sll_ifindex = if_nametoindex(name)};
    if (!at.sll_ifindex || bind(fd, (void *)&at, sizeof at)) die("cannot open the interface");
    return fd;
}

static void join(struct port *p, int fd, int number) {
    p->fd = fd; put(p->mac, 0x525400fd0000 + number, 6); put(p->name, 0x2000525400fd0000 + number, 8);
    u8 d[256] = {2, 2, [8] = 4, 3, [20] = 6, 1, 0x08, 0x6e};
    memcpy(d + 2, p->mac, 6); memcpy(d + 12, p->name, 8); d[12] = 0x10;
    send_fip(p, (u8[]){1, 0x10, 0x18, 1, 0, 2}, 1, d, 24);
    memcpy(p->fcf, await(p, FIP, 0, p->mac[0], "no solicited advertisement") + 6, 6);
    memset(d, 0, sizeof d); d[0] = 7; d[1] = 36; d[144] = 2; d[145] = 2;
    fc(d + 4, 0x22, 0xfffffe, 0, 1, 0x290000, 1, login_body(p, 4), 116);
    send_fip(p, p->fcf, 2, d, 152);
    u8 *accept = await(p, FIP, 17, 2, "no FLOGI reply");
    if (accept[52] != 2) die("FLOGI rejected");
    p->id = get(accept + 29, 3); memcpy(p->granted, accept + 24 + 4 * accept[25] + 2, 6);
    send_fc(p, 0x22, 0xfffffc, 1, 0x290000, 2, login_body(p, 3), 116);
    await(p, FCOE, FC, 0x23, "no reply to the name server PLOGI");
}

static void keep_alive(void) {
    static double last;
    if (now() - last < 4) return;
    last = now();
    for (int i = 0; i < host_count + disk_count; i++) {
        struct port *p = i < host_count ? hosts + i : disks + i - host_count;
        u8 d[8] = {2, 2};
        memcpy(d + 2, p->mac, 6); send_fip(p, p->fcf, 3, d, 8);
    }
}

/* A CRC is linear, so other addresses change it alike whatever the payload. */
static void set_start(struct start *start, const struct port *p, uint32_t to, uint32_t from) {
    static u8 zeros[PAYLOAD], plain[SLOT], addressed[SLOT];
    fcoe(plain, p, fc(plain + FC, 1, 0, 0, 8, 0x080008, 0, zeros, PAYLOAD));
    fcoe(addressed, p, fc(addressed + FC, 1, to, from, 8, 0x080008, 0, zeros, PAYLOAD));
    memcpy(start->bytes, addressed, sizeof start->bytes);
    start->crc_change = get(plain + SIZE - 8, 4) ^ get(addressed + SIZE - 8, 4);
}

/* Logs a in to b, and gives the time from its PLOGI to the accept. */
static double log_in(struct port *a, struct port *b, struct pair *pair) {
    u8 *reply;
    keep_alive();
    for (int tries = 0; get((reply = name_server(a, 0x121, b->name, 8)) + 8, 2) != 0x8002; usleep(100000))
        if (++tries > 100) die("the name server does not know the other port");
    uint32_t b_at_a = get(reply + 17, 3);
    double asked = now();
    send_fc(a, 0x22, b_at_a, 1, 0x290000, 4, login_body(a, 3), 116);
    uint32_t a_at_b = get(await(b, FCOE, FC + 24, 3, "the PLOGI did not arrive") + FC + 5, 3);
    send_fc(b, 0x23, a_at_b, 1, 0x990000, 4, login_body(b, 2), 116);
    await(a, FCOE, FC, 0x23, "the PLOGI accept did not arrive");
    double took = now() - asked;
    set_start(&pair->sent, a, b_at_a, a->id); set_start(&pair->expected, b, b->id, a_at_b);
    return took;
}

static void open_sessions(const char *from, const char *to) {
    int host_fd = open_interface(from), disk_fd = open_interface(to);
    for (int i = 0; i < host_count; i++) join(hosts + i, host_fd, 0x100 + i);
    for (int i = 0; i < disk_count; i++) join(disks + i, disk_fd, 0x200 + i);
    usleep(500000 + 20000 * (host_count + disk_count)); /* the notifications about these logins settle */
    for (int i = 0; i < host_count * disk_count; i++) logins[i] = log_in(hosts + i % host_count, disks + i / host_count, pairs + i);
}

static void connect_tcp(struct port *a, struct port *b, int connect_port, int listen_port) {
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_port = htons(listen_port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, 4);
    if (bind(listener, (void *)&at, sizeof at) || listen(listener, 1)) die("cannot listen");
    at.sin_port = htons(connect_port); a->fd = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(a->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, 4);
    if (connect(a->fd, (void *)&at, sizeof at) || poll(&(struct pollfd){listener, POLLIN, 0}, 1, 5000) < 1) die("cannot connect");
    b->fd = accept(listener, NULL, NULL);
}

static void address(struct frame *f, struct pair *pair, long number) {
    f->pair = pair; f->number = number;
    memcpy(f->bytes, pair->sent.bytes, sizeof pair->sent.bytes);
    put(f->bytes + SIZE - 8, f->crc ^ pair->sent.crc_change, 4);
}

/* Its OX_ID says which frame it is. */
static struct frame *verify(const u8 *got) {
    struct frame *f = frames + get(got + FC + 16, 2) % RING;
    struct pair *pair = f->pair;
    if (!pair || f->number < pair->last || memcmp(got + FC - 1, pair->expected.bytes + FC - 1, 9)
        || memcmp(got + FC + 8, f->bytes + FC + 8, SIZE - FC - 16) || get(got + SIZE - 8, 4) != (f->crc ^ pair->expected.crc_change)
        || got[SIZE - 4] != 0x42) die("a frame was repeated, reordered or altered");
    pair->last = f->number; f->pair = NULL;
    return f;
}

static double percentile(double *values, long count, int percent) {
    qsort(values, count, sizeof *values, ascending);
    return values[count * percent / 100];
}

static int flood(const char *from, const char *to, int count) {
    static u8 zeros[PAYLOAD];
    host_count = disk_count = 1;
    open_sessions(from, to);
    fprintf(stderr, "open\n");
    getchar();
    for (int i = 0; i < count; i++) send_fc(hosts, 1, get(pairs->sent.bytes + FC + 1, 3), 8, 0x080008, 0, zeros, PAYLOAD);
    return 0;
}

int main(int argc, char **argv) {
    if (argc == 5 && !strcmp(argv[1], "flood")) return flood(argv[2], argv[3], atoi(argv[4]));
    if (argc != 9) die("usage: see the top of fcoe-load.c");
    int tcp = !strcmp(argv[1], "tcp"), window = atoi(argv[5]), burst = atoi(argv[8]);
    double seconds = atof(argv[4]);
    host_count = atoi(argv[6]); disk_count = atoi(argv[7]);
    if (window < 0 || window >= RING || burst < 1 || host_count < 1 || disk_count < 1 || host_count > MOST_PORTS || disk_count > MOST_PORTS)
        die("WINDOW is 0..1023, HOSTS and DISKS are 1..128");
    int pair_count = host_count * disk_count;
    if (tcp) connect_tcp(hosts, disks, atoi(argv[2]), atoi(argv[3])), set_start(&pairs->sent, hosts, 0, 0), pairs->expected = pairs->sent;
    else open_sessions(argv[2], argv[3]);
    fprintf(stderr, "open\n");
    int out_fd = hosts->fd, in_fd = disks->fd;

    for (int i = 0; i < RING; i++) {
        u8 body[PAYLOAD];
        for (int j = 0; j < PAYLOAD; j++) body[j] = random();
        fcoe(frames[i].bytes, hosts, fc(frames[i].bytes + FC, 1, 0, 0, 8, 0x080008, i, body, PAYLOAD));
        frames[i].crc = get(frames[i].bytes + SIZE - 8, 4);
    }

    struct iovec out_vec[BATCH], in_vec[BATCH];
    struct mmsghdr out_msg[BATCH] = {0}, in_msg[BATCH] = {0};
    for (int i = 0; i < BATCH; i++) {
        out_msg[i].msg_hdr = (struct msghdr){.msg_iov = out_vec + i, .msg_iovlen = 1};
        in_msg[i].msg_hdr = (struct msghdr){.msg_iov = in_vec + i, .msg_iovlen = 1};
    }
    long addressed = 0, out = 0, got = 0, counted = 0;
    int out_part = 0, in_part = 0;
    double start = now(), t = start, progress = start;
    while (t < start + seconds || got < out || out_part) {
        int n = t < start + seconds ? window - (out - got) : !!out_part, wrote = 0, arrived = 0;
        if (n > BATCH) n = BATCH;
        /* A frame of a slower pair may still be under way in the next place. */
        for (; addressed < out + n && !frames[addressed % RING].pair; addressed++)
            address(frames + addressed % RING, pairs + addressed / burst % pair_count, addressed);
        if (n > addressed - out) n = addressed - out;
        t = now();
        for (int i = 0; i < n; i++) out_vec[i] = (struct iovec){frames[(out + i) % RING].bytes, SIZE}, frames[(out + i) % RING].sent_at = t;
        if (n > 0 && tcp) {
            out_vec[0] = (struct iovec){frames[out % RING].bytes + out_part, SIZE - out_part};
            long bytes = sendmsg(out_fd, &(struct msghdr){.msg_iov = out_vec, .msg_iovlen = n}, MSG_DONTWAIT);
            if (bytes > 0) wrote = (out_part + bytes) / SIZE, out_part = (out_part + bytes) % SIZE;
        } else if (n > 0) wrote = sendmmsg(out_fd, out_msg, n, MSG_DONTWAIT);
        if (wrote > 0) out += wrote;
        if (wrote <= 0 || out - got >= window) poll(&(struct pollfd){in_fd, POLLIN, 0}, 1, 100);

        for (int i = 0; i < BATCH; i++) in_vec[i] = (struct iovec){in[i], tcp ? SIZE : SLOT};
        if (tcp) {
            in_vec[0] = (struct iovec){in[0] + in_part, SIZE - in_part};
            long bytes = recvmsg(in_fd, &(struct msghdr){.msg_iov = in_vec, .msg_iovlen = BATCH}, MSG_DONTWAIT);
            if (bytes > 0) arrived = (in_part + bytes) / SIZE, in_part = (in_part + bytes) % SIZE;
        } else arrived = recvmmsg(in_fd, in_msg, BATCH, MSG_DONTWAIT, NULL);
        t = now();
        for (int i = 0; i < arrived; i++) {
            if (get(in[i] + 12, 2) != FCOE || in[i][FC] != 1) continue;
            double sent_at = verify(in[i])->sent_at;
            if (t > start + seconds / 2 && t <= start + seconds) delays[counted++ % SAMPLES] = t - sent_at;
            got++; progress = t;
        }
        if (tcp && arrived > 0 && in_part) memcpy(in[0], in[arrived], in_part);
        if (got < out && t - progress > 5) die("a frame was lost");
        if (!tcp) keep_alive();
    }
    long samples = counted < SAMPLES ? counted : SAMPLES;
    printf("{\"frames\": %ld, \"gbit_per_s\": %.3f, \"p50_us\": %.1f, \"p99_us\": %.1f, \"login_p99_ms\": %.2f}\n",
           got, counted / (seconds / 2) * PAYLOAD * 8 / 1e9, percentile(delays, samples, 50) * 1e6,
           percentile(delays, samples, 99) * 1e6, percentile(logins, pair_count, 99) * 1e3);
}
