namespace TopologyDsl.Cli;

/// <summary>Loads the layers, replays the feeds in time order and prints the transitions.</summary>
internal sealed class RunCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute()
    {
        using var session = new Session(request, rules, terminal);
        var topology = session.Topology;
        using var feeds = new Feeds(request, topology, terminal);
        var state = request.State is null ? null : new StateFile(request.State, topology.Engine);
        state?.Resume(request.AllowLoss, terminal);
        session.LoadLayers();
        bool isDelivered;
        long played;
        var columns = ResultColumns.ForTransitions(
            withReason: request.Feeds.Any(feed => feed.Layer is null) || request.State is not null || topology.CanLoseFeatures
        );
        using (var results = session.OpenResults(columns))
        {
            var replay = new Replay(topology, session.Gate, results, flushAtOnce: request.Feeds.Any(feed => feed.Path == "-"));
            terminal.WithProgress(
                "Replaying",
                () => feeds.Progress,
                sharesScreen: true,
                () => replay.Play(feeds.Readers, terminal.Interruption)
            );
            results.Flush();
            played = replay.Played;
            isDelivered = !results.IsClosed;
        }

        // If the reader went away, saving would swallow the events that it never got.
        if (isDelivered)
            state?.Save();

        feeds.WarnOfNumbered();
        session.Finish(topology.Rules, "transition", played);
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted : CommandLine.Done;
    }
}
