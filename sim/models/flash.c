/* A serial NOR flash with the commands and the typical times of the W25Q128JV, on one data line in
 * each direction. Its file is an image from address 0, and what lies past the file's end is erased.
 *
 * The end of the run is a power cut. Of a program that is under way, each bit has fallen with the
 * probability of the time that has passed. An erase first programs its whole block, as real parts
 * do, so its bits fall in the first quarter of its time, and rise in the rest. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <smartos/model.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KIB = 1024, PAGE = 256, MOST_BYTES = 16 * KIB * KIB, ERASED = 0xFF, ADDRESSED = 4 };
enum { BUSY = 0x01, WRITE_ENABLED = 0x02 };

enum opcode {
    IGNORED = 0x00,
    PROGRAM = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    FAST_READ = 0x0B,
    ERASE_4K = 0x20,
    ERASE_32K = 0x52,
    ERASE_ALL = 0x60,
    READ_ID = 0x9F,
    WAKE = 0xAB,
    POWER_DOWN = 0xB9,
    ERASE_ALL_TOO = 0xC7,
    ERASE_64K = 0xD8,
};

static uint8_t array[MOST_BYTES];

static struct part {
    uint32_t bytes;
    double program_time, erase_time; /* of a page and of 64 KiB, in nanoseconds */
    double programs, erases, write_protect;
    bool write_enabled, powered_down;
} part;

static struct image {
    const char *path; /* or null */
    int descriptor;
    uint32_t bytes;
} image;

/* The command since the last select. */
static struct command {
    uint8_t opcode;
    uint32_t count, address;
} command;

/* The program or erase under way, if `bytes` is not 0. */
static struct change {
    uint32_t start, bytes;
    bool erases;
    uint64_t began, ends;
} change;

static uint8_t page[PAGE]; /* what a program ANDs into the array */

static void check_file(bool ok, const char *verb)
{
    if (!ok)
        model_fail("cannot %s %s: %s", verb, image.path, strerror(errno));
}

/* A run that writes nothing makes no file, and works in a read-only folder. */
static void read_image(void)
{
    int descriptor = open(image.path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0 && errno == ENOENT) {
        char *path = strdup(image.path);
        check_file(path && access(dirname(path), X_OK) == 0, "open");
        free(path);
        return;
    }
    check_file(descriptor >= 0 && read(descriptor, array, 0) == 0, "open"); /* not a folder */
    off_t bytes = lseek(descriptor, 0, SEEK_END);
    check_file(bytes >= 0, "read");
    if (bytes > part.bytes)
        model_fail("%s has %lld bytes, but the flash only %u", image.path, (long long)bytes,
                   part.bytes);
    image.bytes = (uint32_t)bytes;
    check_file(pread(descriptor, array, image.bytes, 0) == bytes, "read");
    close(descriptor);
}

/* At once, so that a simulator that is killed loses nothing that was done. */
static void save(uint32_t start, uint32_t end)
{
    if (!image.path)
        return;
    if (image.descriptor < 0)
        image.descriptor = open(image.path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    check_file(image.descriptor >= 0, "open");
    start = start < image.bytes ? start : image.bytes;
    while (start < end) {
        ssize_t written = pwrite(image.descriptor, array + start, end - start, start);
        check_file(written > 0, "write");
        start += (uint32_t)written;
    }
    image.bytes = end > image.bytes ? end : image.bytes;
}

/* A byte in which each bit is set with this probability. */
static uint8_t some_bits(double probability, uint64_t *state)
{
    if (probability >= 1)
        return 0xFF;
    uint8_t bits = 0;
    for (int bit = 0; bit < 8; bit++) {
        *state = *state * 6364136223846793005U + 1442695040888963407U;
        bits = (uint8_t)(bits << 1 | ((double)(*state >> 40) < probability * (1 << 24)));
    }
    return bits;
}

/* Ends the change with this share of its time gone. */
static void end_change(double share)
{
    uint64_t state = model_now();
    for (uint32_t index = 0; index < change.bytes; index++) {
        uint8_t *cell = &array[change.start + index];
        if (!change.erases)
            *cell &= page[index] | (uint8_t)~some_bits(share, &state);
        else if (share < 0.25)
            *cell &= (uint8_t)~some_bits(4 * share, &state);
        else
            *cell = some_bits((4 * share - 1) / 3, &state);
    }
    save(change.start, change.start + change.bytes);
    change.bytes = 0;
    part.write_enabled = false;
}

static void begin_change(uint32_t bytes, double ns)
{
    if (!part.write_enabled || part.write_protect)
        return;
    uint64_t now = model_now();
    uint32_t start = command.address % part.bytes / bytes * bytes;
    change = (struct change){start, bytes, bytes != PAGE, now, now + (uint64_t)ns + 1};
    ++*(change.erases ? &part.erases : &part.programs);
    model_wake_at(change.ends);
}

void model_update(void)
{
    if (change.bytes && model_now() >= change.ends)
        end_change(1);
}

static uint8_t selected(void)
{
    command = (struct command){0};
    return ERASED;
}

static void take_opcode(uint8_t opcode)
{
    bool heeded = part.powered_down ? opcode == WAKE : !change.bytes || opcode == READ_STATUS;
    command.opcode = heeded ? opcode : IGNORED;
    if (command.opcode == PROGRAM)
        memset(page, ERASED, sizeof page);
}

static uint8_t received(uint8_t byte)
{
    model_update();
    uint32_t count = ++command.count;
    if (count == 1)
        take_opcode(byte);
    else if (count <= ADDRESSED)
        command.address = command.address << 8 | byte;

    const uint8_t id[] = {0xEF, 0x40, (uint8_t)__builtin_ctz(part.bytes)};
    uint32_t first_read = command.opcode == FAST_READ ? ADDRESSED + 1 : ADDRESSED;
    switch (command.opcode) {
    case READ_STATUS:
        return (change.bytes ? BUSY : 0) | (part.write_enabled ? WRITE_ENABLED : 0);
    case READ_ID:
        return count - 1 < sizeof id ? id[count - 1] : ERASED;
    case READ:
    case FAST_READ:
        return count < first_read ? ERASED
                                  : array[(command.address + count - first_read) % part.bytes];
    case PROGRAM:
        if (count > ADDRESSED) /* past the page's end, it wraps to its start */
            page[(command.address + count - ADDRESSED - 1) % PAGE] = byte;
        return ERASED;
    default:
        return ERASED;
    }
}

/* A command that changes anything counts only if it ends just after its last byte. */
static void deselected(unsigned stray_bits)
{
    if (stray_bits)
        return;
    uint8_t opcode = command.opcode;
    if (opcode == WAKE)
        part.powered_down = false;
    if (command.count == 1) {
        if (opcode == WRITE_ENABLE || opcode == WRITE_DISABLE)
            part.write_enabled = opcode == WRITE_ENABLE;
        if (opcode == POWER_DOWN)
            part.powered_down = true;
        if (opcode == ERASE_ALL || opcode == ERASE_ALL_TOO)
            begin_change(part.bytes, part.erase_time * part.bytes / (64 * KIB));
    } else if (command.count == ADDRESSED) {
        if (opcode == ERASE_4K)
            begin_change(4 * KIB, 0.3 * part.erase_time);
        if (opcode == ERASE_32K)
            begin_change(32 * KIB, 0.8 * part.erase_time);
        if (opcode == ERASE_64K)
            begin_change(64 * KIB, part.erase_time);
    } else if (command.count > ADDRESSED && opcode == PROGRAM) {
        begin_change(PAGE, part.program_time);
    }
}

void model_start(void)
{
    double bytes = model_parameter("bytes", MOST_BYTES);
    if (!(bytes >= 64 * KIB && bytes <= MOST_BYTES) || __builtin_popcount((uint32_t)bytes) != 1)
        model_fail("bytes is a power of two from 65536 to %d, not %.0f", MOST_BYTES, bytes);
    part = (struct part){.bytes = (uint32_t)bytes,
                         .program_time = (double)model_duration("program_time", 400000),
                         .erase_time = (double)model_duration("erase_time", 150000000)};
    memset(array, ERASED, part.bytes);
    image = (struct image){.path = model_path("file", NULL), .descriptor = -1};
    if (image.path)
        read_image();
    model_input("write_protect", "", &part.write_protect);
    model_output("programs", "", &part.programs);
    model_output("erases", "", &part.erases);
    model_spi_target(
        &(struct model_spi){.selected = selected, .received = received, .deselected = deselected});
}

void model_stop(void)
{
    model_update();
    if (change.bytes)
        end_change((double)(model_now() - change.began) / (double)(change.ends - change.began));
    if (image.descriptor >= 0)
        check_file(close(image.descriptor) == 0, "write");
}
