namespace TopologyDsl.Evaluation;

/// <summary>A transition's time, kind and reason in eight bytes, since a tick may write millions of them.</summary>
internal readonly record struct Stamp
{
    // Ticks plus one, or zero for no time, above two bits for the reason.
    private readonly ulong _bits;

    public Stamp(long ticks, ExitReason reason) => _bits = ((ulong)(ticks + 1) << 2) | (uint)reason;

    public ExitReason Reason => (ExitReason)(_bits & 3);

    public TransitionKind Kind => Reason == ExitReason.None ? TransitionKind.Enter : TransitionKind.Exit;

    public long Ticks => (long)(_bits >> 2) - 1;

    public DateTimeOffset? Time => Ticks < 0 ? null : new DateTimeOffset(Ticks, TimeSpan.Zero);
}
