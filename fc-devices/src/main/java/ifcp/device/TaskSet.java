package ifcp.device;

import ifcp.core.FcFrame;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The commands that have not ended, of all hosts together, and the order in which SAM lets them start. */
final class TaskSet {
    private static final int MAX_TASKS = 256;

    enum Attribute {
        SIMPLE,
        HEAD_OF_QUEUE,
        ORDERED,
        /** ACA, which this disk never establishes, or a reserved task attribute. */
        INVALID
    }

    /** One command. */
    static final class Task {
        private static final int ATTRIBUTE = 9;

        final FcFrame command;
        final int receiveSize;
        final long unit;
        final Attribute attribute;
        private boolean started;

        /** Keeps the frame. */
        Task(FcFrame command, int receiveSize) {
            this.command = command;
            this.receiveSize = receiveSize;
            ByteBuffer fields = ByteBuffer.wrap(command.payload());
            unit = fields.getLong(0);
            attribute = switch (fields.get(ATTRIBUTE) & 7) {
                // Older hosts send 5, for a command with no tag.
                case 0, 5 -> Attribute.SIMPLE;
                case 1 -> Attribute.HEAD_OF_QUEUE;
                case 2 -> Attribute.ORDERED;
                default -> Attribute.INVALID;
            };
        }

        int host() {
            return command.source();
        }

        void start() {
            started = true;
        }
    }

    private final Deque<Task> tasks = new ArrayDeque<>();

    /** Returns false if the set is full. */
    boolean add(Task task) {
        if (tasks.size() >= MAX_TASKS) return false;
        if (task.attribute == Attribute.HEAD_OF_QUEUE) tasks.addFirst(task);
        else tasks.addLast(task);
        return true;
    }

    void remove(Task task) {
        tasks.remove(task);
    }

    List<Task> matching(Predicate<Task> wanted) {
        return tasks.stream().filter(wanted).toList();
    }

    /** The first task that may start now. */
    @Nullable
    Task next() {
        boolean anyAhead = false;
        boolean held = false;
        for (Task task : tasks) {
            // A command for a logical unit that does not exist need not wait for other commands.
            if (task.unit != ScsiUnit.NUMBER) {
                if (!task.started) return task;
                continue;
            }
            boolean mayStart = switch (task.attribute) {
                case SIMPLE -> !held;
                case ORDERED -> !anyAhead;
                case HEAD_OF_QUEUE, INVALID -> true;
            };
            if (mayStart && !task.started) return task;
            anyAhead = true;
            held |= task.attribute != Attribute.SIMPLE;
        }
        return null;
    }
}
