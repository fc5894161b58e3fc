package ifcp.device;

import ifcp.device.TaskSet.Task;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** SAM's task management functions. An aborted command gets no status: its host learns of it by a unit attention. */
final class TaskManager {
    private static final int QUERY_TASK_SET = 0x01;
    private static final int ABORT_TASK_SET = 0x02;
    private static final int CLEAR_TASK_SET = 0x04;
    private static final int QUERY_ASYNCHRONOUS_EVENT = 0x08;
    private static final int LOGICAL_UNIT_RESET = 0x10;
    private static final int TARGET_RESET = 0x20;

    private static final int COMPLETE = 0x00;
    private static final int FIELDS_INVALID = 0x02;
    private static final int REJECTED = 0x04;
    private static final int SUCCEEDED = 0x08;
    private static final int INCORRECT_UNIT = 0x09;

    private final TaskSet tasks;
    private final UnitAttentions attentions;
    private final Consumer<Predicate<Task>> abort;

    TaskManager(TaskSet tasks, UnitAttentions attentions, Consumer<Predicate<Task>> abort) {
        this.tasks = tasks;
        this.attentions = attentions;
        this.abort = abort;
    }

    /** Takes the task management flags of FCP_CMND, and returns the response code for FCP_RSP. */
    int perform(int function, int host, long unit) {
        if (Integer.bitCount(function) != 1) return FIELDS_INVALID;
        if (function != TARGET_RESET && unit != ScsiUnit.NUMBER) return INCORRECT_UNIT;
        Predicate<Task> ofUnit = task -> task.unit == unit;
        Predicate<Task> ofSender = ofUnit.and(task -> task.host() == host);
        return switch (function) {
            case QUERY_TASK_SET -> tasks.matching(ofSender).isEmpty() ? COMPLETE : SUCCEEDED;
            case QUERY_ASYNCHRONOUS_EVENT -> attentions.isPending(host) ? SUCCEEDED : COMPLETE;
            case ABORT_TASK_SET -> {
                abort.accept(ofSender);
                yield COMPLETE;
            }
            case CLEAR_TASK_SET -> {
                for (Task task : tasks.matching(ofUnit))
                    if (task.host() != host) attentions.onCommandsCleared(task.host());
                abort.accept(ofUnit);
                yield COMPLETE;
            }
            case LOGICAL_UNIT_RESET, TARGET_RESET -> {
                attentions.onReset();
                abort.accept(function == TARGET_RESET ? _ -> true : ofUnit);
                yield COMPLETE;
            }
            default -> REJECTED;
        };
    }
}
