using System.Reflection;

namespace TopologyDsl.Orleans;

/// <summary>One shard's engine: the bytes of a batch go in, and its transitions come out.</summary>
internal sealed class ShardEngine : IDisposable
{
    private readonly TopologyEngine _engine;
    private readonly ShardReporter _reporter;
    private readonly bool _allowsLoss;
    private readonly Dictionary<string, LayerFeed> _feeds;
    private readonly HashSet<string> _lossesReported = [];
    private readonly List<RuleMark> _rules = [];
    private List<Change>? _changes;

    public ShardEngine(HostedTopology topology, ShardReporter reporter)
    {
        (_engine, _reporter, _allowsLoss) = (topology.Create(), reporter, topology.Options.AllowLoss);
        _feeds = _engine.GetLayers().Where(layer => layer.Role == LayerRole.Given).ToDictionary(layer => layer.Name, LayerFeed.For);
        foreach (var (place, info) in _engine.GetRules().Index())
        {
            if (Partitioning.RunsOn(reporter.Index, info, topology.PartitionedLayer))
                Listen(_engine.Find(info.Id), RuleMark.Of(place, info));
            else
                _engine.RemoveRule(info.Id);
        }
    }

    public DateTimeOffset? Time => _engine.Time;

    public IReadOnlyList<RuleMark> Rules => _rules;

    public List<Change> Apply(byte[] common, byte[] part)
    {
        using SnapshotReader replicated = Bytes.Open(common),
            partitioned = Bytes.Open(part);
        var header = BatchHeader.Read(replicated);
        var appliers = header.Layers.ConvertAll(sent => _feeds.GetValueOrDefault(sent.Name)?.Accept(sent, Lose) ?? Drop(sent));
        foreach (var reader in new[] { replicated, partitioned })
        {
            while (reader.HasMore())
            {
                int layer = (int)reader.ReadNumber();
                appliers[layer](Update.Read(reader, header.Layers[layer]));
            }
        }

        var changes = _changes = [];
        try
        {
            _engine.Evaluate(new EvaluationOptions { Time = header.Time });
        }
        catch (AggregateException faults)
        {
            _reporter.Faults(faults);
        }

        _changes = null;
        return changes;
    }

    public void Save(Stream stream) => _engine.Save(stream);

    public void Load(Stream stream)
    {
        try
        {
            var report = _engine.Load(stream, allowLoss: true);
            report.Losses.ToList().ForEach(Lose);
            report.Changes.ToList().ForEach(_reporter.Note);
        }
        catch (SnapshotException refusal)
        {
            throw _reporter.Refusal(refusal.Message);
        }
    }

    public void Dispose() => _engine.Dispose();

    private Action<Update> Drop(LayerSchema gone) => _ => Lose($"The layer '{gone.Name}' no longer exists.");

    private void Lose(string loss)
    {
        if (!_allowsLoss)
            throw _reporter.Refusal($"{loss} Restore the declarations, or set AllowLoss.");
        if (_lossesReported.Add(loss))
            _reporter.Loss(loss);
    }

    private void Listen(Rule rule, RuleMark mark)
    {
        _rules.Add(mark);
        var keys = rule.GetType().GenericTypeArguments;
        GetType()
            .GetMethod(keys.Length == 2 ? nameof(ListenToPairs) : nameof(ListenToFeatures), BindingFlags.NonPublic | BindingFlags.Instance)!
            .MakeGenericMethod(keys)
            .Invoke(this, [rule, mark]);
    }

    private void ListenToPairs<TSource, TTarget>(PairRule<TSource, TTarget> rule, RuleMark mark)
        where TSource : notnull
        where TTarget : notnull
    {
        rule.Entered += Record;
        rule.Exited += Record;

        void Record(Transition<TSource, TTarget> each) => _changes!.Add(new(mark, each.Reason, each.Time, each.Source, each.Target));
    }

    private void ListenToFeatures<TKey>(FeatureRule<TKey> rule, RuleMark mark)
        where TKey : notnull
    {
        rule.Entered += Record;
        rule.Exited += Record;

        void Record(Transition<TKey> each) => _changes!.Add(new(mark, each.Reason, each.Time, each.Source, null));
    }
}
