using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using TopologyDsl.Cli;
using TopologyDsl.Hosting;

namespace TopologyDsl.Tests.Serving;

/// <summary>A ledger that the test drives itself, with no threads and no routes.</summary>
internal sealed class Desk : IDisposable
{
    private readonly ServerOptions _options;
    private readonly Ledger _ledger;

    /// <param name="folder">Its data.</param>
    /// <param name="rules">They are given as a compiled program gives them, with no way to have earlier ones back.</param>
    /// <param name="allowLoss">Whether they may drop stored data.</param>
    public Desk(string folder, string rules, bool allowLoss = false)
    {
        var compiled = RuleCache.GetOrCompile(new("r.topo", rules));
        Assert.True(compiled.Assembly.Length > 0, string.Join('\n', compiled.Diagnostics.AsEnumerable()));
        _options = new()
        {
            Data = folder,
            Clock = ServerClock.Feed,
            AllowLoss = allowLoss,
        };
        _ledger = new(_options, new(compiled.Start), readers: [], NullLogger.Instance);
    }

    public LiveTopology Live => _ledger.Live;

    public RequestReader Reader => new(Live.Schema, _options);

    public Receipt Send(string lines) => Send(Reader.ReadFeed(Encoding.UTF8.GetBytes(lines)));

    public Receipt Send(Batch batch)
    {
        var receipt = _ledger.Apply(batch);
        _ledger.Commit();
        return receipt;
    }

    public List<TopologyEvent> Events()
    {
        List<TopologyEvent> events = [];
        while (_ledger.Events.Read(events.Count).Lines is [_, ..] lines)
            events.AddRange(lines.Select(line => new TopologyEvent(line.Span)));
        return events;
    }

    /// <summary>Without this, the next start replays the journal, as after a crash.</summary>
    public void StopCleanly() => _ledger.Close();

    public void Dispose() => _ledger.Dispose();
}
