using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>Makes the same seeded edits to batches and to one engine, and compares what the two give.</summary>
internal abstract class History<TTopology>(int seed)
    where TTopology : TopologyEngine, new()
{
    private readonly List<Seen> _expected = [];
    private readonly List<int> _ends = [];

    public int RulesSeen => _expected.DistinctBy(each => each.Rule).Count();

    protected Random Random { get; } = new(seed);

    protected int Now { get; private set; }

    protected TTopology Engine => field ??= CreateEngine();

    /// <summary>The next batch is made before this returns, so calls need not wait for each other.</summary>
    public async Task StepAsync(params TopologyClient<TTopology>[] clients)
    {
        Now += Random.Next(8) == 0 ? 70 : Random.Next(8);
        var batch = clients[0].CreateBatch(At(Now));
        Begin(batch);
        for (int edits = Random.Next(4) == 0 ? 0 : Random.Next(25); edits > 0; edits--)
            Edit(batch);
        Engine.Evaluate(At(Now));

        int through = _expected.Count;
        _ends.Add(through);
        var receipts = await Task.WhenAll(clients.Select(client => client.SendAsync(batch)));
        if (Array.Find(receipts, receipt => receipt.Through != through) is { } wrong)
            Assert.Fail(await DifferenceAsync(clients[0], through, wrong));
    }

    public async Task CheckAsync(TopologyClient<TTopology> client)
    {
        var read = await client.ReadAsync(through: _expected.Count).ToListAsync();
        var actual = read.ConvertAll(SeenOf);
        Assert.Equal(_expected.Count, (await client.GetRangeAsync()).Through);
        Assert.Equal(Enumerable.Range(1, _expected.Count).Select(number => (long)number), read.Select(each => each.Sequence));

        // The sort is stable, so it also shows that each pair's own transitions come in the same order.
        foreach (var (start, end) in _ends.Prepend(0).Zip(_ends))
        {
            Assert.Equal(_expected[start..end].OrderBy(each => each.Match), actual[start..end].OrderBy(each => each.Match));
            Assert.Equal(TimesAndRulesOf(_expected[start..end]), TimesAndRulesOf(actual[start..end]));
        }
    }

    /// <summary>Makes the edits that come first in a batch, if any.</summary>
    protected abstract void Begin(TopologyBatch<TTopology> batch);

    protected abstract void Edit(TopologyBatch<TTopology> batch);

    protected double Place() => Random.Next(100);

    /// <summary>An exit that a late fix has dated before its own enter stands with that enter.</summary>
    private static List<(DateTimeOffset? Time, string Rule)> TimesAndRulesOf(List<Seen> transitions)
    {
        DateTimeOffset? latest = null;
        return transitions.ConvertAll(each => (latest = latest > each.Time ? latest : each.Time, each.Rule));
    }

    private static Seen SeenOf(ClusterTransition<object, object?> each) => new(each.Time, each.Rule, each.Source, each.Target, each.Reason);

    private async Task<string> DifferenceAsync(TopologyClient<TTopology> client, int through, BatchReceipt receipt)
    {
        var actual = await client.ReadAsync(through: receipt.Through).Select(SeenOf).ToListAsync();
        return $"The cluster is at {receipt.Through}, and not {through}.\nIt lacks: "
            + $"{string.Join('\n', _expected[..through].Except(actual))}"
            + $"\nIt has made up: {string.Join('\n', actual.Except(_expected))}";
    }

    private TTopology CreateEngine()
    {
        var engine = new TTopology();
        foreach (var rule in engine.GetRules())
        {
            engine
                .Find(rule.Id)
                .Untyped()
                .Listen(each => _expected.Add(new(each.Time, rule.Name, each.Match.Source, each.Match.Target, each.Reason)));
        }
        return engine;
    }

    private sealed record Seen(DateTimeOffset? Time, string Rule, object Source, object? Target, ExitReason Reason)
    {
        public string Match => $"{Rule} {Source} {Target}";

        public override string ToString() => $"{Time?.ToUnixTimeSeconds()} {Match} {Reason}";
    }
}
