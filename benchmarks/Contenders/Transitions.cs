namespace TopologyDsl.Benchmarks;

internal static class Transitions
{
    public static long Read(PairRule<long, long> rule)
    {
        long sum = 0;
        foreach (ref readonly var transition in rule.Transitions)
            sum += transition.Source + transition.Target + (int)transition.Kind;
        return sum;
    }

    public static IEnumerable<Event> ToEvents(PairRule<long, long> source, int rule) =>
        source.Transitions.ToArray().Select(each => new Event(rule, each.Kind == TransitionKind.Enter, (int)each.Source, (int)each.Target));
}
