using System.Runtime.CompilerServices;

namespace TopologyDsl;

/// <summary>
/// Lets one caller into an engine at a time. It never waits: a second caller gets an exception, and the state stays whole. Plain reads
/// do not take it, so that they can run side by side; they throw if it was taken while they ran.
/// </summary>
internal sealed class WriterGate
{
    private const long Closed = -1;
    private const long Broken = -3;

    /// <summary>Counts the entries and exits, and so is even while the gate is open.</summary>
    private long _state;

    /// <summary>The thread that is inside, if it may call the user's code; otherwise 0.</summary>
    private int _owner;

    public bool IsOpen => (Volatile.Read(ref _state) & 1) == 0;

    public Pass Enter()
    {
        var pass = EnterToEdit();
        _owner = Environment.CurrentManagedThreadId;
        return pass;
    }

    /// <summary>For work that calls none of the user's code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pass EnterToEdit()
    {
        long open = _state & ~1L;
        long found = Interlocked.CompareExchange(ref _state, open + 1, open);
        return found == open ? new(this) : throw Refusal(found);
    }

    /// <summary>A layer can still be read after a failure, to fill a new engine from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Reading ReadLayer()
    {
        long state = Volatile.Read(ref _state);
        return (state & 1) == 0 || state < 0 || _owner == Environment.CurrentManagedThreadId ? new(this, state) : throw Refusal(state);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Reading ReadRule() => _state == Broken ? throw Refusal(Broken) : ReadLayer();

    /// <summary>Shuts the gate for good.</summary>
    /// <returns>False if it was shut already.</returns>
    public bool Close()
    {
        long state = Volatile.Read(ref _state);
        if (state != Closed && ((state > 0 && (state & 1) == 1) || Interlocked.CompareExchange(ref _state, Closed, state) != state))
            throw Refusal(state: 1);
        return state != Closed;
    }

    /// <summary>For whoever holds the gate, and has left the engine half changed.</summary>
    public void Break() => Volatile.Write(ref _state, Broken);

    private static InvalidOperationException Refusal(long state) =>
        state switch
        {
            Closed => new ObjectDisposedException("TopologyEngine"),
            Broken => new InvalidOperationException(
                "The engine ran out of memory in an evaluation, and its matches can no longer be trusted. Make a new one, "
                    + "and load the last snapshot or copy the layers."
            ),
            _ => new InvalidOperationException(
                "The engine is in use, by another thread or by a filter that called back into it. It takes one caller at a time: "
                    + "put a lock or a channel in front of it."
            ),
        };

    internal readonly ref struct Pass(WriterGate gate)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Dispose()
        {
            gate._owner = 0;
            if (gate._state != Broken)
                Volatile.Write(ref gate._state, gate._state + 1);
        }
    }

    internal readonly ref struct Reading(WriterGate gate, long state)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Dispose()
        {
            Volatile.ReadBarrier();
            if (gate._state != state)
                throw Refusal(state: 1);
        }
    }
}
