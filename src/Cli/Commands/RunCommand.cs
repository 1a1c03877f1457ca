namespace TopologyDsl.Cli;

/// <summary>Loads the layers, replays the feeds in time order and prints the transitions.</summary>
internal sealed class RunCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute()
    {
        using var session = new Session(request, rules, terminal);
        var feeds = session.OpenFeeds();
        session.LoadLayers();
        var columns = ResultColumns.ForTransitions(withReason: request.Feeds.Any(feed => feed.Layer is null));
        using (var results = session.OpenResults(columns))
        {
            var replay = new Replay(session, results, flushAtOnce: request.Feeds.Any(feed => feed.Path == "-"));
            terminal.WithProgress("Replaying", () => feeds.Average(feed => feed.Source.Progress), sharesScreen: true, () => replay.Play(feeds, terminal.Interruption));
        }

        session.Finish(session.Rules, "transition");
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted : CommandLine.Done;
    }
}
