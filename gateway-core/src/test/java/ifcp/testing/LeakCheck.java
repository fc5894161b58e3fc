package ifcp.testing;

import java.util.List;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Fails any test or property that leaves a buffer unreleased. */
public final class LeakCheck implements AfterEachCallback, AfterAllCallback, AroundPropertyHook {
    @Override
    public void afterEach(ExtensionContext context) {
        // Tests that run side by side still use their buffers, so they are checked together at the end.
        if (context.getExecutionMode() == ExecutionMode.SAME_THREAD) check();
    }

    @Override
    public void afterAll(ExtensionContext context) {
        check();
    }

    @Override
    public PropertyExecutionResult aroundProperty(PropertyLifecycleContext context, PropertyExecutor property)
            throws Throwable {
        PropertyExecutionResult result = property.execute();
        if (result.status() == PropertyExecutionResult.Status.SUCCESSFUL) check();
        return result;
    }

    @Override
    public PropagationMode propagateTo() {
        return PropagationMode.ALL_DESCENDANTS;
    }

    static void check() {
        List<String> leaks = LeakRecorder.takeUnreleased();
        if (!leaks.isEmpty()) throw new AssertionError(leaks.size() + " buffers leaked, such as " + leaks.getFirst());
    }
}
