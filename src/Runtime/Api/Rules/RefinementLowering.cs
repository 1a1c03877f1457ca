using TopologyDsl.CompilerServices;
using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Checks a definition's <c>during</c>, <c>pick</c>, memberships and parameters, and restates them on slots.</summary>
internal sealed class RefinementLowering(RuleDefinition definition, CompiledRule? compiled, PairCondition? condition)
{
    private readonly TopologyEngine _engine = definition.Source.Engine;

    private RuleValue<string?>[] Texts => definition.During is { Schedule: { } schedule } during ? [schedule, during.Zone!] : [];

    private IEnumerable<Parameter> Parameters =>
        (definition.Parameters ?? (compiled is null ? _engine.GetParameters() : []))
            .Concat(Texts.Select(text => text.Parameter).OfType<Parameter>())
            .Distinct();

    private HoursCache Hours => _engine.Evaluator.Context.Hours;

    public Problem? FindProblem()
    {
        if (Parameters.Any(parameter => parameter.Engine != _engine))
            return new(ProblemKind.UnknownField, "A parameter belongs to another engine. Use one of this one.");

        var during = definition.During;
        var score = definition.Pick?.Score;
        return (during is null ? null : RefinementChecks.Check("'during'", condition, definition.Check))
            ?? (score is null ? null : RefinementChecks.Check("'pick'", condition, definition.Check))
            ?? CheckField(during?.Schedule)
            ?? CheckField(during?.Zone)
            ?? CheckField(during?.Start)
            ?? CheckField(during?.End)
            ?? CheckField(score)
            ?? CheckMemberships();
    }

    /// <summary>A window goes round a count unless it reads the side that is counted.</summary>
    public void Plan(PlannedRule rule)
    {
        var plan = WithMemberships(new(), rule);
        if (definition.Pick is { } pick)
        {
            var score = pick.Score.Bind(rule);
            plan = plan with
            {
                Picked = pick.Side,
                Score = pick.WantsHighest ? (source, target) => -score(source, target) : score,
                Needs = plan.Needs | pick.Score.Needs,
            };
        }

        var window = definition.During is null ? null : WindowOf(definition.During, rule);
        var needs = definition.During?.Needs ?? ValueNeeds.None;
        if (condition?.Counted is { } counted && (needs & FieldsOf(counted)) == 0)
        {
            rule.OfFeatures = new()
            {
                Window = window is null ? null : (subject, _) => window(subject, subject),
                Needs = needs == 0 ? needs : ValueNeeds.SourceFields,
            };
        }
        else
        {
            plan = plan with { Window = window, Needs = plan.Needs | needs };
        }

        if (condition is null)
            rule.OfFeatures = plan;
        else
            rule.OfPairs = plan;
    }

    /// <summary>For a plan whose schedule or zone is the same for every pair.</summary>
    public Problem? FindBadHours(PlannedRule rule) =>
        Texts
            .Index()
            .Where(text => text.Item.Field is null)
            .Select(text => FaultOf(text.Index, text.Item.Bind(rule)(0, 0)))
            .FirstOrDefault(fault => fault is not null)
            is { } found
            ? new(ProblemKind.BadSchedule, found)
            : null;

    /// <summary>Has the parameters wake the rule, and them and the layers refuse bad schedules.</summary>
    public void Attach(LiveRule rule)
    {
        foreach (var parameter in Parameters)
        {
            parameter.Readers.Add(rule);
            rule.Planned.Undo += () => parameter.Readers.Remove(rule);
        }

        foreach (var (index, text) in Texts.Index())
        {
            Func<object, string?> demand = value => FaultOf(index, (string)value);
            text.Parameter?.Demands.Add(demand);
            rule.Planned.Undo += () => text.Parameter?.Demands.Remove(demand);
            if (text.Field is var (side, _, onFields))
                rule.Planned.Undo += LayerOn(side)!.Demand(onFields(value => FaultOf(index, value)));
        }
    }

    private static ValueNeeds FieldsOf(Side side) => side == Side.Source ? ValueNeeds.SourceFields : ValueNeeds.TargetFields;

    private Layer? LayerOn(Side side) => side == Side.Source ? definition.Source : definition.Target;

    /// <param name="index">0 for the schedule and 1 for the zone.</param>
    /// <param name="text">Its value.</param>
    private string? FaultOf(int index, string? text)
    {
        Hours.Find(index == 0 ? text : null, index == 0 ? null : text, out string? fault);
        return fault;
    }

    private Problem? CheckField<T>(RuleValue<T>? value) =>
        value?.Field is var (side, type, _) && LayerOn(side)?.FieldsType != type
            ? new(
                ProblemKind.TypeMismatch,
                $"A clause reads a {type.Name}, but the {side.ToString().ToLowerInvariant()} has no such fields. Use the type of its layer."
            )
            : null;

    private Problem? CheckMemberships()
    {
        foreach (var test in definition.Memberships)
        {
            var earlier = test.Rule.Info;
            Layer?[] matched = earlier.SubjectLayer is { } subject ? [subject] : [earlier.Source, earlier.Target];
            if (test.Rule.Live.Matcher is null || LayerOn(test.Side) is not { } layer || !matched.Contains(layer))
            {
                return new(
                    ProblemKind.UnknownRule,
                    $"'{test}' can never hold, since that rule is removed or matches other layers. Name another."
                );
            }
        }
        return definition.Memberships.Count == 0
            ? null
            : RefinementChecks.Check("'in RULE'", condition, definition.Check)
                ?? RefinementChecks.CheckMemberships(definition.Memberships.Count, condition);
    }

    private RefinementPlan WithMemberships(RefinementPlan plan, PlannedRule rule)
    {
        var tests = definition.Memberships;
        if (tests.Count == 0)
            return plan;

        MembershipPlan[] memberships = [.. tests.Select(test => new MembershipPlan(test.Side, test.Rule.Info.Planned))];
        int wanted = tests.Select((test, index) => test.IsWanted ? 1 << index : 0).Sum();
        var oneWay = compiled?.MembershipTest ?? ((_, _, bits) => bits == wanted);
        var needs = compiled?.MembershipNeeds ?? ValueNeeds.None;
        if (rule.Plan is not { Unordered: true })
            return plan with { Memberships = memberships, Test = oneWay, Needs = needs };

        // The whole filter must hold one way round or the other.
        var where = definition.Where?.Bind(definition.Source, definition.Target);
        int count = tests.Count;
        return plan with
        {
            Memberships = [.. memberships, .. memberships.Select(each => each with { Side = each.Side.Other() })],
            Test = (source, target, bits) => Holds(source, target, bits & ((1 << count) - 1)) || Holds(target, source, bits >> count),
            Needs = needs | (where is null ? ValueNeeds.None : ValueNeeds.SourceFields),
        };

        bool Holds(int source, int target, int bits) => oneWay(source, target, bits) && where?.Invoke(source, target) != false;
    }

    private Func<int, int, Window> WindowOf(During during, PlannedRule rule)
    {
        if (during.Schedule is null)
        {
            var start = during.Start!.Bind(rule);
            var end = during.End!.Bind(rule);
            return (source, target) =>
                new(null, start(source, target)?.UtcTicks ?? Window.Always.From, end(source, target)?.UtcTicks ?? Window.Always.Until);
        }

        var schedule = during.Schedule.Bind(rule);
        var zone = during.Zone!.Bind(rule);
        (string? Schedule, string? Zone, Hours? Hours) last = default;
        return (source, target) =>
        {
            string? text = schedule(source, target);
            string? name = zone(source, target);
            if (last.Hours is null || !ReferenceEquals(text, last.Schedule) || !ReferenceEquals(name, last.Zone))
                last = (text, name, Hours.Find(text, name, out string? fault) ?? throw new FormatException($"Rule '{rule.Name}': {fault}"));
            return Window.Always with { Hours = last.Hours };
        };
    }
}
