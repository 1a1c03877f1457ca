namespace TopologyDsl.Orleans;

/// <summary>
/// Brings an engine up from a snapshot and what came after it. The rules may have changed since, so at the end its matches are made to
/// agree with what users were told, and the next evaluation reports the difference.
/// </summary>
internal sealed class Replay
{
    private const int MostLossesLogged = 100;

    private readonly HostedTopology _topology;
    private readonly int _shard;
    private readonly ShardLogger _log;
    private readonly HashSet<string> _losses = [];

    public Replay(HostedTopology topology, int shard, ShardLogger log, Schema written)
    {
        _topology = topology;
        _shard = shard;
        _log = log;
        Engine = new(topology, shard, log);
        Engine.Balance = Balance = new(Engine.Live, written);
    }

    public ShardEngine Engine { get; }

    public EventBalance Balance { get; }

    public void Load(byte[] saved)
    {
        try
        {
            Engine.Load(saved, Lose);
        }
        catch (SnapshotException refusal)
        {
            throw _log.CannotOpen(refusal.Message);
        }
    }

    public ShardEngine Finish()
    {
        Engine.Balance = null;
        Engine.Fitting = null;
        if (Balance.IsEven)
            return Engine;

        using (Engine)
        {
            var amended = new ShardEngine(_topology, _shard, _log);
            var amendments = Balance.Settle((rule, exit) => amended.Owed.Add(Change.Bare(rule, exit)));
            amended.Load(Engine.Save().ToArray(), Lose, amendments);
            return amended;
        }
    }

    public void Lose(string loss)
    {
        if (!_topology.Options.AllowLoss)
            throw _log.CannotOpen($"{loss} Restore the declarations, or set AllowLoss.");
        if (_losses.Count < MostLossesLogged && _losses.Add(loss))
            _log.Lost(ServerLog.Printable(loss));
    }
}
