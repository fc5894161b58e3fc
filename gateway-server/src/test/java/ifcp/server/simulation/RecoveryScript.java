package ifcp.server.simulation;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What the host and the target of a {@link RecoverySimulation} do, and what goes wrong. Times are in milliseconds.
 *
 * @param linux the ports have no SRR: the host gives a write up and tries again. Otherwise they recover by FCP-4, and as
 *     on tape a write has one try
 * @param frameSizes the data fields of the host's frames, in turn
 * @param lanes each is a series of commands that use the same OX_ID
 */
record RecoveryScript(
        boolean linux,
        boolean transparent,
        int delay,
        Habit habit,
        List<Integer> frameSizes,
        List<List<Command>> lanes,
        List<Loss> losses,
        List<Request> requests) {

    enum Habit {
        NONE,
        PRIORITY,
        DEVICE_HEADER,
        /** Both of these, but only in data frames. */
        EXTRAS_IN_DATA,
        COUNTS_ON,
        PROMISES_TO_COUNT_ON
    }

    /** A length of zero is a command without data, and an abort time of zero is none. */
    record Command(int number, int pause, int unit, int length, int burst, int think, Status status, int abortAfter) {}

    enum Status {
        GOOD,
        GOOD_WITH_CONFIRMATION,
        REFUSED
    }

    enum Place {
        FROM_HOST,
        TO_TARGET,
        FROM_TARGET,
        TO_HOST
    }

    /** Of the lane's frames with this R_CTL, so many pass the place before one is lost. */
    record Loss(int lane, Place place, int routing, int passing) {}

    enum Kind {
        UNIT_RESET,
        TARGET_RESET,
        PLOGI,
        PRLI,
        TARGETS_PRLI,
        NVME_PRLI,
        NVME_COMMAND
    }

    enum Fate {
        GRANTED,
        REFUSED,
        LOST,
        GRANT_LOST,
        REFUSAL_LOST
    }

    record Request(int at, Kind kind, int unit, Fate fate, int think) {}

    static RecoveryScript of(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        boolean linux = random.nextInt(3) == 0;
        int[] numbers = {0};
        List<List<Command>> lanes = some(
                random.nextInt(1, 4), () -> some(random.nextInt(1, 4), () -> command(random, ++numbers[0], linux)));
        List<Request> requests = some(random.nextBoolean() ? 0 : random.nextInt(1, 4), () -> request(random));
        // A gateway does not repeat a lost command while a request that might end it has no answer.
        boolean losesCommands = linux || requests.isEmpty();
        return new RecoveryScript(
                linux,
                random.nextBoolean(),
                random.nextInt(1, 60),
                random.nextBoolean() ? Habit.NONE : any(random, List.of(Habit.values())),
                some(random.nextInt(1, 4), () -> any(random, List.of(24, 128, 516, 1024, 2048, 2048, 2112))),
                lanes,
                some(random.nextInt(6), () -> loss(random, lanes.size(), losesCommands)),
                requests);
    }

    private static Command command(SplittableRandom random, int number, boolean linux) {
        int length = random.nextInt(10) == 0 ? 0 : random.nextInt(1, 6000);
        return new Command(
                number,
                random.nextInt(100),
                random.nextInt(2),
                length,
                linux || random.nextBoolean() ? length : 512 * random.nextInt(1, 6),
                any(random, List.of(0, random.nextInt(200), random.nextInt(200), random.nextInt(2900, 3200))),
                random.nextInt(3) != 0 ? Status.GOOD : any(random, List.of(Status.values())),
                random.nextInt(15) == 0 ? random.nextInt(1, 4000) : 0);
    }

    private static Loss loss(SplittableRandom random, int lanes, boolean losesCommands) {
        Place place = any(random, List.of(Place.values()));
        List<Integer> kinds = switch (place) {
            case FROM_HOST, TO_TARGET -> List.of(losesCommands ? 0x06 : 0x01, 0x01, 0x01, 0x03, 0x22, 0x32);
            case FROM_TARGET, TO_HOST -> List.of(0x05, 0x05, 0x07, 0x07, 0x23, 0x33);
        };
        int routing = any(random, kinds);
        return new Loss(random.nextInt(lanes), place, routing, random.nextInt(routing == 0x01 ? 6 : 2));
    }

    private static Request request(SplittableRandom random) {
        Kind kind = any(random, List.of(Kind.values()));
        Fate fate = any(random, List.of(Fate.values()));
        // A refused PLOGI ends the session, with or without acceleration.
        return new Request(
                random.nextInt(random.nextInt(4) == 0 ? 7000 : 300),
                kind,
                random.nextInt(2),
                kind == Kind.PLOGI && (fate == Fate.REFUSED || fate == Fate.REFUSAL_LOST) ? Fate.GRANTED : fate,
                random.nextInt(random.nextInt(4) == 0 ? 5000 : 200));
    }

    private static <T> List<T> some(int count, Supplier<T> maker) {
        return Stream.generate(maker).limit(count).toList();
    }

    private static <T> T any(SplittableRandom random, List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    Command command(int number) {
        return lanes.stream()
                .flatMap(List::stream)
                .filter(command -> command.number() == number)
                .findFirst()
                .orElseThrow();
    }

    boolean countsOn() {
        return habit == Habit.COUNTS_ON || habit == Habit.PROMISES_TO_COUNT_ON;
    }

    boolean hasPriority(boolean inData) {
        return habit == Habit.PRIORITY || (inData && habit == Habit.EXTRAS_IN_DATA);
    }

    boolean hasDeviceHeader(boolean inData) {
        return habit == Habit.DEVICE_HEADER || (inData && habit == Habit.EXTRAS_IN_DATA);
    }
}
