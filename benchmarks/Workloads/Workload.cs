namespace TopologyDsl.Benchmarks;

/// <summary>Features and the way they move. It is seeded, so every contender gets the same ticks from a fresh one.</summary>
internal abstract class Workload
{
    /// <summary>What a tick's time is divided by.</summary>
    public abstract int UpdatesPerTick { get; }

    public virtual int WarmTicks => 3;

    /// <summary>More where ticks are short and differ from one another.</summary>
    public virtual int TimedTicks => 5;

    /// <summary>Makes the next tick's input. Not timed.</summary>
    public abstract void Advance();

    public abstract IContender CreateProduct();

    public abstract IContender CreateBaseline(NtsTree tree);
}
