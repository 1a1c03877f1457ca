using System.Runtime.CompilerServices;

namespace TopologyDsl;

/// <summary>
/// Lets one caller into an engine at a time. It never waits: a second caller gets an exception, and the state stays whole.
/// </summary>
internal sealed class WriterGate
{
    private const int Open = 0,
        Taken = 1,
        Closed = 2;

    private int _state;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pass Enter() =>
        Interlocked.CompareExchange(ref _state, Taken, Open) is var state && state == Open ? new(this) : throw Refusal(state);

    /// <summary>Shuts the gate for good.</summary>
    /// <returns>False if it was shut already.</returns>
    public bool Close() =>
        Interlocked.CompareExchange(ref _state, Closed, Open) is var state && state == Taken ? throw Refusal(state) : state == Open;

    private static Exception Refusal(int state) =>
        state == Closed
            ? new ObjectDisposedException("TopologyEngine")
            : new InvalidOperationException(
                "The engine is in use, by another thread or by a filter that called back into it. It takes one caller at a time: "
                    + "put a lock or a channel in front of it."
            );

    internal readonly ref struct Pass(WriterGate gate)
    {
        public void Dispose() => Volatile.Write(ref gate._state, Open);
    }
}
