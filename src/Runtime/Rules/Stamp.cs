namespace TopologyDsl.Rules;

/// <summary>A transition's time, kind and reason in eight bytes, since a tick may write millions of them.</summary>
internal readonly record struct Stamp
{
    // Ticks plus one, or zero for no time, above two bits for the reason.
    private readonly ulong _bits;

    public Stamp(DateTimeOffset? time, ExitReason reason) => _bits = ((ulong)(time?.UtcTicks + 1 ?? 0) << 2) | (uint)reason;

    public ExitReason Reason => (ExitReason)(_bits & 3);

    public TransitionKind Kind => Reason == ExitReason.None ? TransitionKind.Enter : TransitionKind.Exit;

    public DateTimeOffset? Time => _bits >> 2 == 0 ? null : new DateTimeOffset((long)(_bits >> 2) - 1, TimeSpan.Zero);
}
