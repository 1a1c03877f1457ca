using System.Runtime.InteropServices;
using TopologyDsl.Features;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>
/// Compares what a replay gives with what users were told. The two differ if the program that wrote the journal had other rules, or a
/// filter reads something outside. What users were told stands, so the engine's matches are then amended to agree.
/// </summary>
internal sealed class EventBalance(LiveTopology replayer, Schema written)
{
    /// <summary>Ids are compared as text, since a key may have been retyped.</summary>
    private readonly Dictionary<(int Rule, string Source, string? Target), Account> _accounts = [];

    /// <summary>A rule that is gone, or matches other layers now, ends without exits.</summary>
    private readonly Dictionary<string, int> _rules = replayer
        .Schema.Rules.Index()
        .Where(each => written.Rules.All(old => old.Name != each.Item.Name || LayersOf(old) == LayersOf(each.Item)))
        .ToDictionary(each => each.Item.Name, each => each.Index);

    public bool IsEven => _accounts.Values.All(account => account.Surplus == 0);

    public void Replayed(int rule, UntypedTransition change)
    {
        var account = AccountOf(rule, change.Match);
        account.Surplus += change.Kind == TransitionKind.Enter ? 1 : -1;
        account.Replayed = change;
    }

    public void Told(string name, UntypedTransition change)
    {
        if (!_rules.TryGetValue(name, out int rule))
            return;

        var account = AccountOf(rule, change.Match);
        account.Surplus -= change.Kind == TransitionKind.Enter ? 1 : -1;
        account.ToldAt = change.Time;
    }

    /// <param name="onExit">Gets the exits of the matches that cannot be put back, since they have lost a feature.</param>
    /// <returns>By the name of the rule.</returns>
    public Dictionary<string, List<Amendment>> Settle(Action<string, UntypedTransition> onExit)
    {
        Dictionary<string, List<Amendment>> amendments = [];
        foreach (var ((number, source, target), account) in _accounts.Where(each => each.Value.Surplus != 0))
        {
            var rule = replayer.Schema.Rules[number];
            var info = replayer.Rules[number].Rule.Info;
            var match = new UntypedMatch(
                rule.Source.TryParseKey(source) ?? source,
                target is null ? null : rule.Target!.TryParseKey(target) ?? target
            );
            int sourceSlot = (info.SubjectLayer ?? info.Source).Untyped().LiveSlotOf(match.Source);
            int targetSlot = match.Target is null ? 0 : info.Target!.Untyped().LiveSlotOf(match.Target);
            if (sourceSlot < 0 || targetSlot < 0)
            {
                onExit(rule.Name, new(match, TransitionKind.Exit, ExitReason.Removed, replayer.Engine.Time));
                continue;
            }

            bool isIn = account.Surplus < 0;
            long since = isIn ? EventTimes.TicksOf(account.ToldAt) : StartOfWait(account, info.Planned.EnterDelay);
            amendments.TryAdd(rule.Name, []);
            amendments[rule.Name].Add(new(new(sourceSlot, targetSlot), isIn, since));
        }
        return amendments;
    }

    private static (string, string?) LayersOf(RuleSchema rule) => (rule.Source.Name, rule.Target?.Name);

    /// <summary>So that the enter which is owed keeps its time, and still follows the last exit that users were told of.</summary>
    private static long StartOfWait(Account account, long delay) =>
        delay > 0 && account.Replayed is { Time: { } entered }
            ? Math.Max(entered.UtcTicks - delay, EventTimes.TicksOf(account.ToldAt))
            : FeatureClock.Never;

    private Account AccountOf(int rule, UntypedMatch match)
    {
        string? target = match.Target is null ? null : LayerSchema.TextOf(match.Target);
        return CollectionsMarshal.GetValueRefOrAddDefault(_accounts, (rule, LayerSchema.TextOf(match.Source), target), out _) ??= new();
    }

    private sealed class Account
    {
        /// <summary>1 if the engine has the match and users do not, and -1 for the reverse.</summary>
        public int Surplus { get; set; }

        public UntypedTransition? Replayed { get; set; }

        public DateTimeOffset? ToldAt { get; set; }
    }
}
