package ifcp.testing;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Buffers;
import io.netty.buffer.ByteBuf;
import org.junit.jupiter.api.Test;

class LeakCheckTest {
    @Test
    void noticesAnUnreleasedBuffer() {
        ByteBuf buffer = Buffers.direct(8);
        assertThatThrownBy(LeakCheck::check).hasMessageContaining("1 buffers leaked");
        buffer.release();
    }
}
