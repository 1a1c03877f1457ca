namespace TopologyDsl.Generator.Binding;

/// <summary>Checks a rule's <c>during</c> and <c>pick</c>, and what its filter asks of earlier rules.</summary>
internal sealed class RefinementBinder(RuleSyntax rule, Scope scope)
{
    public RuleModel Bind(RuleModel model)
    {
        var check = model.LayerCondition?.Check;
        if (rule.During is { } during && !scope.Report(RefinementChecks.Check("'during'", model.Condition, check), during.Place))
            model = model with { During = during.Until is null ? BindSchedule(during) : BindTimes(during) };
        if (rule.Pick is { } pick && !scope.Report(RefinementChecks.Check("'pick'", model.Condition, check), pick.Place))
            model = model with { Pick = BindPick(pick) };
        if (model.Condition is { } condition)
        {
            model = model with
            {
                Condition = condition with
                {
                    IsDirected = model.Pick is not null || model.During?.Parts.Any(part => part is FieldRead) == true,
                },
            };
        }

        int memberships = model.Filter?.SelfAndDescendants().OfType<MembershipRead>().Distinct().Count() ?? 0;
        if (memberships > 0)
        {
            scope.Report(
                RefinementChecks.Check("'in RULE'", model.Condition, check)
                    ?? RefinementChecks.CheckMemberships(memberships, model.Condition),
                rule.Where!.Place
            );
        }

        return model;
    }

    private static string? LiteralIn(Expression value) =>
        value switch
        {
            Constant { Value: string text } => text,
            ParameterRead { Parameter.Values: [{ Value: string text }] } => text,
            _ => null,
        };

    private DuringModel BindSchedule(DuringSyntax during)
    {
        var schedule = BindText(during.First, "A schedule is text, such as \"Mo-Fr 07:00-09:00\". For two times, write 'during A to B'.");
        if (
            LiteralIn(schedule) is { } text
            && (schedule is Constant || text.Trim().Length > 0)
            && Schedule.TryParse(text, out string? fault) is null
        )
        {
            scope.Report(ProblemKind.BadSchedule, during.First.Place, fault!);
        }

        if (during.Zone is null)
            return new(schedule, null);

        // The machine that builds may have no database, and the one that runs is then the judge.
        var zone = BindText(during.Zone, "A time zone is text, such as \"Europe/Amsterdam\". Write one, or a text field.");
        if (LiteralIn(zone) is { } name && TimeZones.TryFind(name, out string? unknown) is null && TimeZones.HasDatabase)
            scope.Report(ProblemKind.BadSchedule, during.Zone.Place, unknown!);
        return new(schedule, zone);
    }

    private Expression BindText(ExpressionSyntax syntax, string advice) =>
        new ExpressionBinder(scope).Bind(syntax) is var value && value is Invalid or { Type: ValueKind.Text } and not KeyRead
            ? value
            : scope.Report(ProblemKind.TypeMismatch, syntax.Place, advice);

    private DuringModel BindTimes(DuringSyntax during)
    {
        if (during.Zone is { } zone)
            scope.Report(RuleChecks.DoesNotApply("'timezone'", "a schedule, since a time has its own offset"), zone.Place);

        var start = BindTime(during.First);
        var end = BindTime(during.Until!);
        if (start is Constant { Value: DateTimeOffset first } && end is Constant { Value: DateTimeOffset last } && last <= first)
            scope.Report(ProblemKind.BadSchedule, during.Place, "This ends before it begins. Swap the two times.");
        return new(start, end);
    }

    private Expression BindTime(ExpressionSyntax syntax) =>
        new ExpressionBinder(scope).Bind(syntax) switch
        {
            Constant { Value: string text } => Literals.AsTime(text, syntax.Place, scope),
            { Type: ValueKind.Time or ValueKind.Error } time => time,
            _ => scope.Report(ProblemKind.TypeMismatch, syntax.Place, "'during A to B' takes two times. Declare the field as 'time?'."),
        };

    private PickModel? BindPick(PickSyntax pick)
    {
        var score = ExpressionBinder.Widened(new ExpressionBinder(scope).BindNumber(pick.Score));
        return scope.ResolveGeometry(pick.Side) is GeometryRead side ? new(side.Side, pick.WantsHighest, score) : null;
    }
}
