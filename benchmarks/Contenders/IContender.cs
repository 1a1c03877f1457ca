namespace TopologyDsl.Benchmarks;

/// <summary>An enter or exit, with features numbered by their place in the workload.</summary>
internal readonly record struct Event(int Rule, bool IsEnter, int Source, int Target);

/// <summary>One way to do a workload. Making it loads the features; the first tick finds the first matches.</summary>
internal interface IContender : IDisposable
{
    /// <summary>Everything that is timed: takes the workload's current positions, evaluates, and reads every transition.</summary>
    /// <returns>A sum over the transitions, so that reading them cannot be optimised away.</returns>
    long Tick();

    /// <summary>The last tick's transitions, for comparing contenders. Not timed.</summary>
    IEnumerable<Event> Events();
}
