using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Refuses a <see cref="RuleDefinition"/> for the reasons that the compiler would.</summary>
internal static class DefinitionChecks
{
    /// <returns>The condition of a rule on two layers, or of a rule on one. A check that matches pairs has both.</returns>
    public static (PairCondition?, LayerCondition?) Check(TopologyEngine engine, RuleDefinition rule, bool isCompiled)
    {
        Refuse(
            rule,
            new[] { rule.Source, rule.Target }
                .Where(layer => layer is not null && layer.Engine != engine)
                .Select(layer => ForeignLayer(layer!))
                .FirstOrDefault()
        );
        Refuse(rule, CheckClauses(rule, isCompiled) ?? CheckCounts(rule) ?? CheckFilter(rule));
        Refuse(
            rule,
            CheckDistance(rule, rule.Distance, engine.Space)
                ?? CheckFixed(rule, rule.Tolerance, engine.Space)
                ?? CheckFixed(rule, rule.Margin, engine.Space)
                ?? CheckFixed(rule, rule.Under, engine.Space)
        );
        Refuse(rule, TimeChecks.CheckDuration(rule.For?.TotalSeconds ?? 0) ?? TimeChecks.CheckDuration(rule.Linger?.TotalSeconds ?? 0));
        if (rule.Target is not { } target)
        {
            var single = new LayerCondition(rule.Source.Name, rule.Source.Shape, rule.Check)
            {
                In3D = rule.In3D == true,
                UnderLength = rule.Under?.Value,
                UnderDegrees = rule.UnderDegrees,
                HasBoundaryRule = rule.Boundary is not null,
                HasTolerance = rule.Tolerance is not null,
            };
            Refuse(rule, single.FindProblem());
            // Such pairs are found as those that meet are, or that are near.
            var relation = rule.Under is null ? Relation.Intersects : Relation.WithinDistance;
            return (single.FindsPairs ? new(engine.Space, single.Name, single.Shape, relation, single.Name, single.Shape) : null, single);
        }

        if (rule.Under is not null || rule.UnderDegrees is not null)
            Refuse(rule, RuleChecks.DoesNotApply("'under'", "cracks and spikes"));
        Refuse(rule, rule.Pattern is null ? null : RuleChecks.CheckPattern(rule.Pattern));
        Refuse(
            rule,
            OperandChecks.CheckForm(rule.Source.Name, rule.Source.Shape, rule.SourceForm)
                ?? OperandChecks.CheckForm(target.Name, target.Shape, rule.TargetForm)
        );
        var condition = new PairCondition(
            engine.Space,
            rule.Source.Name,
            rule.Source.Shape.Seen(rule.SourceForm),
            rule.Relation!.Value,
            target.Name,
            target.Shape.Seen(rule.TargetForm)
        )
        {
            Pattern = rule.Pattern?.ToUpperInvariant(),
            DistanceOwner = rule.Distance?.Owner,
            In3D = rule.In3D,
            Boundary = rule.Boundary,
            SourceForm = rule.SourceForm,
            TargetForm = rule.TargetForm,
            HasTolerance = rule.Tolerance is not null,
            HasMargin = rule.Margin is not null,
            IsSwept = rule.Swept,
            IsDirected = rule.Pick is not null || rule.During?.Needs > 0,
        };
        condition = condition with
        {
            Counted =
                rule.SourceCount is not null ? Side.Source
                : rule.TargetCount is not null ? Side.Target
                : condition.United,
        };
        Refuse(rule, RuleChecks.Check(condition));
        return (condition, null);
    }

    /// <summary>For a rule that has passed <see cref="Check"/>.</summary>
    public static TrackUse CheckTracking(RuleDefinition rule, PairCondition? condition, Space space)
    {
        if ((rule.For is not null && rule.ForFixes is not null) || (rule.Linger is not null && rule.LingerFixes is not null))
            Refuse(rule, new(ProblemKind.ClauseDoesNotApply, "A delay is either a duration or a number of fixes. Remove one."));
        if (!Enum.IsDefined(rule.Direction))
            Refuse(rule, new(ProblemKind.Syntax, "The direction is not one of the named values."));
        Refuse(rule, TrackChecks.CheckFixes(rule.ForFixes ?? 1) ?? TrackChecks.CheckFixes(rule.LingerFixes ?? 1));

        var use = new TrackUse(condition, rule.Source.Options.Tracking is not null, rule.Target?.Options.Tracking is not null)
        {
            HasAccuracy = rule.Accuracy is not null,
            AccuracyOwner = rule.Accuracy?.Owner,
            CountsFixes = (rule.ForFixes ?? rule.LingerFixes) is not null,
            DelaysEnters = rule.For is not null || rule.ForFixes is not null,
            Direction = rule.Direction,
        };
        Refuse(rule, TrackChecks.Check(use) ?? CheckDistance(rule, rule.Accuracy, space));
        return use;
    }

    public static Problem ForeignLayer(Layer layer) =>
        new(ProblemKind.UnknownLayer, $"Layer '{layer.Name}' belongs to another engine. Use a layer of this one.");

    public static void Refuse(RuleDefinition rule, Problem? problem)
    {
        if (problem is { IsError: true })
            throw new InvalidRuleException(rule.Name ?? rule.ToString(), problem);
    }

    private static Problem? CheckClauses(RuleDefinition rule, bool isCompiled)
    {
        if (rule.Relation is { } relation)
        {
            return !Enum.IsDefined(relation) || !Enum.IsDefined(rule.Boundary ?? default)
                ? new(ProblemKind.Syntax, "The relation or boundary rule is not one of the named values.")
                : RuleChecks.CheckArguments(relation, rule.Distance is not null, rule.Pattern is not null);
        }

        if (rule.Check is { } check ? !Enum.IsDefined(check) : rule is { Where: null, During: null, Memberships.Count: 0 } && !isCompiled)
            return RuleChecks.NoCondition();
        if (rule.Margin is not null || rule.Swept)
            return RuleChecks.NeedsTwoOperands(rule.Swept ? "'swept'" : "'margin'");
        return rule is { Distance: null, SourceCount: null, TargetCount: null, SourceForm: OperandForm.None, TargetForm: OperandForm.None }
            ? null
            : RuleChecks.NeedsTwoOperands("A distance, a count, or a boundary, endpoints or union");
    }

    private static Problem? CheckCounts(RuleDefinition rule) =>
        rule.SourceCount is not null && rule.TargetCount is not null
            ? RuleChecks.TwoCounts()
            : (rule.SourceCount ?? rule.TargetCount)?.Check()
                ?? OperandChecks.CheckUnionCounts(
                    rule.SourceForm,
                    rule.TargetForm,
                    rule.SourceCount is not null,
                    rule.TargetCount is not null,
                    (rule.SourceCount ?? rule.TargetCount) == Quantifier.No
                );

    private static Problem? CheckFixed(RuleDefinition rule, Distance? length, Space space) =>
        length?.Owner is null ? CheckDistance(rule, length, space) : RuleChecks.NeedsFixedLength();

    private static Problem? CheckFilter(RuleDefinition rule) =>
        rule.Where is { } filter
            ? CheckReads("filter", filter.SourceFields, rule.Source) ?? CheckReads("filter", filter.TargetFields, rule.Target)
            : null;

    private static Problem? CheckDistance(RuleDefinition rule, Distance? distance, Space space) =>
        distance is not null
            ? RuleChecks.CheckLength(distance.Value)
                ?? RuleChecks.CheckUnit(distance.Unit != LengthUnit.None, space)
                ?? CheckReads("distance", distance.FieldsType, distance.Owner == Side.Source ? rule.Source : rule.Target)
            : null;

    private static Problem? CheckReads(string what, Type? reads, Layer? layer) =>
        reads is null || reads == layer?.FieldsType
            ? null
            : new(
                ProblemKind.WrongFilterSignature,
                layer is null
                    ? $"The {what} reads a target's fields, but the rule has one layer. Use RuleFilter.OnSource."
                    : $"The {what} takes a {reads.Name}, but the fields of '{layer.Name}' are a {layer.FieldsType.Name}. "
                        + "Change the parameter's type."
            );

    /// <summary>Passes on the name of a derived layer, once its origin has been found fit.</summary>
    public static string DerivedName(
        TopologyEngine engine,
        string name,
        Layer origin,
        Func<string, ShapeKind, bool, Problem?> check,
        [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(origin))] string? argument = null
    )
    {
        ArgumentNullException.ThrowIfNull(origin, argument);
        var problem = origin.Engine != engine ? ForeignLayer(origin) : check(origin.Name, origin.Shape, origin.Role == LayerRole.Derived);
        if (problem is not null)
            throw new InvalidRuleException(name, problem);

        origin.Store.RefuseTangles();
        return name;
    }
}
