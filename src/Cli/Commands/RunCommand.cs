namespace TopologyDsl.Cli;

/// <summary>Loads the layers, replays the feeds in time order and prints the transitions.</summary>
internal sealed class RunCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute()
    {
        using var session = new Session(request, rules, terminal);
        return Execute(session);
    }

    public int Execute(Session session)
    {
        var topology = session.Topology;
        using var feeds = new Feeds(request, session.Inputs, terminal);
        using var state = request.State is null ? null : new StateFile(request.State, topology.Engine);
        state?.Resume(request.AllowLoss, terminal);
        var lateBefore = topology.Layers.Values.ToDictionary(layer => layer, layer => layer.Layer.LateCount);
        session.LoadLayers();
        feeds.SortTables(session.Gate);

        var tally = Play(session, feeds, state);
        var ofLayers = lateBefore.SelectMany(each => tally.WarningsFor(each.Key, late: each.Key.Layer.LateCount - each.Value));
        foreach (string warning in ofLayers.Concat(tally.GeneralWarnings()))
            terminal.Warn(warning);
        feeds.WarnOfNumbered();
        session.Finish(topology.Rules, "transition", tally.Played);
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted : CommandLine.Done;
    }

    private FeedTally Play(Session session, Feeds feeds, StateFile? state)
    {
        bool withReason = request.Feeds.Any(feed => feed.Layer is null) || state is not null || session.Topology.CanLoseFeatures;
        using var results = session.OpenResults(ResultColumns.ForTransitions(withReason, request.Details));
        var timestamps = new Timestamps(request, session, results, flushesAtOnce: feeds.IsLive);
        var replay = new Replay(request, timestamps, session.Gate, results, state, terminal);
        terminal.WithProgress("Replaying", () => feeds.Progress, sharesScreen: true, () => replay.Play(feeds));
        results.Flush();
        return timestamps.Tally;
    }
}
