package ifcp.els;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import java.io.ByteArrayOutputStream;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import org.jspecify.annotations.Nullable;

/** Joins the frames of special link service sequences of one direction, since an address may lie in any of them. */
final class SequenceAssembler {
    private static final int MAX_SEQUENCES = 8;
    /** The longest TPRLO with its supplemental data. */
    private static final int MAX_PAYLOAD = 96 << 10;

    /** What the first frame showed a sequence to be. */
    record Kind(SpecialService service, Layout layout, boolean markedSpecial) {}

    record Message(Kind kind, FcFrame first, FcFrame last, int frames, ByteArrayOutputStream payload) {}

    private final Discards discards;
    private final SequencedMap<Integer, Message> partial = new LinkedHashMap<>();

    SequenceAssembler(Discards discards) {
        this.discards = discards;
    }

    /** Whether the frame belongs to a sequence that was begun here. */
    boolean continues(FcFrame frame) {
        return !frame.startsSequence() && partial.containsKey(keyOf(frame));
    }

    /** Any new sequence supersedes an unfinished one of its exchange. */
    void abandonEarlier(FcFrame first) {
        drop(partial.remove(keyOf(first)));
    }

    Optional<Message> begin(Kind kind, FcFrame frame) {
        if (!frame.endsSequence() && partial.size() >= MAX_SEQUENCES)
            drop(partial.pollFirstEntry().getValue());
        FcFrame first = frame.copy();
        return extend(new Message(kind, first, first, 0, new ByteArrayOutputStream()), first);
    }

    /**
     * After a gap, or too many bytes, the rest of the sequence is discarded, so that no part of it crosses
     * untranslated.
     */
    Optional<Message> add(FcFrame frame) {
        Message before = requireNonNull(partial.get(keyOf(frame)));
        boolean next = frame.sequenceId() == before.last().sequenceId()
                && frame.sequenceCount() == ((before.last().sequenceCount() + 1) & 0xFFFF);
        if (next && before.payload().size() + frame.payloadLength() <= MAX_PAYLOAD) return extend(before, frame.copy());
        discards.count(DiscardReason.BAD_LINK_SERVICE);
        if (frame.endsSequence()) abandonEarlier(frame);
        return Optional.empty();
    }

    private Optional<Message> extend(Message before, FcFrame frame) {
        before.payload().writeBytes(frame.payload());
        Message longer = new Message(before.kind(), before.first(), frame, before.frames() + 1, before.payload());
        if (frame.endsSequence()) partial.remove(keyOf(frame));
        else partial.put(keyOf(frame), longer);
        return Optional.of(longer).filter(_ -> frame.endsSequence());
    }

    private void drop(@Nullable Message unfinished) {
        if (unfinished != null) discards.count(DiscardReason.BAD_LINK_SERVICE, unfinished.frames());
    }

    private static int keyOf(FcFrame frame) {
        return frame.routing() << 16 | frame.originatorExchange();
    }
}
