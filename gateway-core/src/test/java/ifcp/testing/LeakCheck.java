package ifcp.testing;

import java.util.List;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails any test or property that leaves a buffer unreleased. */
public final class LeakCheck implements AfterEachCallback, AroundPropertyHook {
    @Override
    public void afterEach(ExtensionContext context) {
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
