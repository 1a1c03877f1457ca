using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>
/// Makes an engine from a journal. The past is replayed under the rules that wrote it where those can be had, and only then brought to
/// the present ones, so a crash and a clean stop lead to the same events.
/// </summary>
internal sealed class Recovery(Journal journal, RuleSet rules, ServerOptions options, ILogger log)
{
    private readonly HashSet<string> _losses = [];

    /// <summary>
    /// Whether the engine is other than a replay of the journal would give, so that a snapshot must come before any step.
    /// </summary>
    public bool NeedsSnapshot { get; private set; }

    public long ReplayedBytes { get; private set; }

    /// <param name="exits">Receives any exits that are owed.</param>
    /// <exception cref="IOException">The journal is damaged, or the rules would lose some of it.</exception>
    public LiveTopology Run(EventLines exits)
    {
        if (journal.Schema is not { } stored)
        {
            NeedsSnapshot = true;
            return new(rules.Create(), log);
        }

        var earlier = journal.Source is { } source && source != rules.Source ? rules.Compile?.Invoke(source) : null;
        var replayer = new LiveTopology(earlier ?? rules.Create(), log);
        bool isSameSchema = SchemaCoding.Write(replayer.Schema).AsSpan().SequenceEqual(stored);
        var balance = Replay(replayer, isSameSchema ? replayer.Schema : SchemaCoding.Read(stored));
        NeedsSnapshot = !isSameSchema || journal.Source != rules.Source || !balance.IsEven;
        if (earlier is null && balance.IsEven)
            return replayer;

        using (replayer)
        {
            var live = new LiveTopology(rules.Create(), log);
            live.LoadFrom(replayer, options.AllowLoss, balance.Settle((rule, exit) => exits.Add(rule, exit)));
            return live;
        }
    }

    private EventBalance Replay(LiveTopology replayer, Schema written)
    {
        using (var snapshot = journal.ReadSnapshot())
        {
            if (snapshot is not null)
                replayer.Load(snapshot, options.AllowLoss).ToList().ForEach(Lose);
        }

        var balance = new EventBalance(replayer, written);
        var fitter = ReferenceEquals(written, replayer.Schema) ? null : new StepFitter(replayer, Lose);
        replayer.OnTransition = balance.Replayed;
        foreach (byte[] steps in journal.StepsSinceSnapshot())
        {
            ReplayedBytes += steps.Length;
            foreach (var step in StepCoding.Read(steps, written))
            {
                // Under the schema that wrote it, an edit that does not fit was passed over the first time too.
                if (fitter is null)
                    replayer.Play(step);
                else if (fitter.Fit(step) is { } fitted && replayer.Play(fitted) is { } fault)
                    Lose($"An update of layer '{((Edit)fitted).Layer.Name}' no longer fits: {fault.TrimEnd('.')}.");
            }
        }

        replayer.OnTransition = null;
        foreach (var told in journal.EventsSinceSnapshot().Select(line => new TopologyEvent(line.Span)))
            balance.Told(told.Rule, new(new(told.Source, told.Target), told.Kind, told.Reason, told.Time));
        return balance;
    }

    private void Lose(string loss)
    {
        if (!options.AllowLoss)
            throw new SnapshotException($"Opening the journal would lose data. {loss} Restore the declarations, or allow the loss.");
        if (_losses.Count < 100 && _losses.Add(loss))
            log.Lost(ServerLog.Printable(loss));
    }
}
