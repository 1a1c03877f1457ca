namespace TopologyDsl.Cli;

/// <summary>Loads the layers, replays the feeds in time order and prints the transitions.</summary>
internal sealed class RunCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute()
    {
        using var session = new Session(request, rules, terminal);
        var feeds = session.OpenFeeds();
        session.Resume();
        session.LoadLayers();
        bool isDelivered;
        var columns = ResultColumns.ForTransitions(
            withReason: request.Feeds.Any(feed => feed.Layer is null) || request.State is not null || session.CanLoseFeatures
        );
        using (var results = session.OpenResults(columns))
        {
            var replay = new Replay(session, results, flushAtOnce: request.Feeds.Any(feed => feed.Path == "-"));
            terminal.WithProgress(
                "Replaying",
                () => feeds.Average(feed => feed.Source.Progress),
                sharesScreen: true,
                () => replay.Play(feeds, terminal.Interruption)
            );
            results.Flush();
            isDelivered = !results.IsClosed;
        }

        // If the reader went away, saving would swallow the events that it never got.
        if (request.State is not null && isDelivered)
            session.Engine.Save(request.State);

        session.Finish(session.Rules, "transition");
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted : CommandLine.Done;
    }
}
