namespace TopologyDsl.Generator.Binding;

/// <summary>Proves, where it can, that a filter never holds or always does. It follows only comparisons with constants.</summary>
internal sealed class FilterTruth(RuleModel rule, Space space)
{
    /// <returns>The warning, or null.</returns>
    public string? Judge(Expression filter)
    {
        if (WhyNever(filter, isNegated: false) is { } never)
            return $"The filter can never hold: {never}";
        return WhyNever(filter, isNegated: true) is { } always ? $"The filter always holds, since its opposite cannot: {always}" : null;
    }

    private static string Opposite(string comparison) =>
        comparison switch
        {
            "==" => "!=",
            "!=" => "==",
            "<" => ">=",
            "<=" => ">",
            ">" => "<=",
            _ => "<",
        };

    private static string Mirrored(string comparison) =>
        comparison switch
        {
            "<" => ">",
            "<=" => ">=",
            ">" => "<",
            ">=" => "<=",
            _ => comparison,
        };

    private static string NameOf(Expression subject) =>
        subject switch
        {
            FieldRead read => $"'{read.Field.Name}'",
            ParameterRead read => $"'{read.Parameter.Name}'",
            CoordinateRead read => $"'{read.Axis.ToLowerInvariant()}'",
            KeyRead => "'id'",
            Apply { Operation: Operation.Distance or Operation.Area or Operation.Length } measure =>
                $"the {measure.Operation.ToString().ToLowerInvariant()}",
            _ => "a value",
        };

    /// <summary>The terms that must all hold, each with whether it is negated.</summary>
    private static IEnumerable<(Expression Term, bool IsNegated)> TermsOf(Expression test, bool isNegated) =>
        test switch
        {
            Apply { Operation: Operation.Not } not => TermsOf(not.Operands[0], !isNegated),
            Apply { Operation: Operation.And or Operation.Or } logic
                when logic.Operation == Operation.And != isNegated || logic.Operands.Count == 1 => logic.Operands.SelectMany(operand =>
                TermsOf(operand, isNegated)
            ),
            _ => [(test, isNegated)],
        };

    private string? WhyNever(Expression test, bool isNegated)
    {
        var terms = TermsOf(test, isNegated).ToList();
        var bounds = terms.Select(term => BoundOf(term.Term, term.IsNegated)).OfType<Bound>().GroupBy(bound => bound.Subject);
        return terms
            .Select(term => WhyNeverAlone(term.Term, term.IsNegated))
            .Concat(bounds.Select(WhyNoValue))
            .FirstOrDefault(reason => reason is not null);
    }

    private string? WhyNeverAlone(Expression term, bool isNegated)
    {
        if (term is Apply { Operation: Operation.IsMissing, Operands: [FieldRead read] } && !isNegated && !MayBeMissing(read))
            return $"'{read.Field.Name}' is never missing. If it may be, declare it as '{read.Field.Type.ToString().ToLowerInvariant()}?'.";
        if (term is not Apply { Operation: Operation.And or Operation.Or } choices)
            return null;

        string?[] reasons = [.. choices.Operands.Select(choice => WhyNever(choice, isNegated))];
        return reasons.Contains(null) ? null : reasons[0];
    }

    /// <summary>In a type of the user's own, any number may be NaN and any text null.</summary>
    private bool MayBeMissing(Expression subject) =>
        subject switch
        {
            FieldRead read => read.Field.IsOptional || !(read.Side == Side.Source ? rule.Source : rule.Target!).GeneratesFieldsType,
            _ => subject is not (KeyRead or ParameterRead or CoordinateRead or Apply { Operation: Operation.Area or Operation.Length }),
        };

    private Bound? BoundOf(Expression term, bool isNegated)
    {
        var bound = term switch
        {
            Binary { Type: ValueKind.Bool, Right: Constant limit } test => new Bound(test.Left, test.Operator, limit.Value),
            Binary { Type: ValueKind.Bool, Left: Constant limit } test => new Bound(test.Right, Mirrored(test.Operator), limit.Value),
            FieldRead or ParameterRead => new Bound(term, "==", true),
            _ => null,
        };
        if (bound is { Subject: Apply { Operation: Operation.Widen } widened })
            bound = bound with { Subject = widened.Operands[0] };
        if (
            bound is null
            || bound.Limit is long and (> 1L << 53 or < -(1L << 53))
            || bound.Subject.SelfAndDescendants().Any(node => node is MethodCall)
        )
        {
            return null;
        }

        if (!isNegated)
            return bound;

        // A missing value fails a comparison and its opposite alike.
        return MayBeMissing(bound.Subject) ? null : bound with { Comparison = Opposite(bound.Comparison) };
    }

    private string? WhyNoValue(IGrouping<Expression, Bound> bounds)
    {
        string name = NameOf(bounds.Key);
        if (bounds.Key.Type is not (ValueKind.Number or ValueKind.Integer))
        {
            object[] wanted = [.. bounds.Where(bound => bound.Comparison == "==").Select(bound => bound.Limit).Distinct()];
            return wanted.Length > 1 || bounds.Any(bound => bound.Comparison == "!=" && wanted.Contains(bound.Limit))
                ? $"{name} cannot meet both tests at once. For one of several values, write 'in (…)'."
                : null;
        }

        var (least, most, fact) = RangeOf(bounds.Key);
        if (!HasValue(bounds, double.NegativeInfinity, double.PositiveInfinity))
            return $"no value of {name} meets all its bounds. Check them, and the choice of 'and' or 'or'.";
        return HasValue(bounds, least, most) ? null : fact;
    }

    private (double Least, double Most, string? Fact) RangeOf(Expression subject) =>
        subject switch
        {
            CoordinateRead { Axis: "Y" } when space == Space.Geographic => (
                -90,
                90,
                "'y' is the latitude, from -90 to 90. The longitude is 'x'."
            ),
            CoordinateRead { Axis: "X" } when space == Space.Geographic => (
                -180,
                180,
                "'x' is the longitude, from -180 to 180. Write one in that range."
            ),
            Apply { Operation: Operation.Distance, Operands: [GeometryRead, GeometryRead] }
                when rule is { Distance: { Field: null } reach, Condition.IsSwept: false } => (
                0,
                Lengths.ToSpace(reach.Value, reach.Unit, space),
                "the distance lies between 0 and the rule's own threshold. Change one of the two."
            ),
            Apply { Operation: Operation.Distance or Operation.Area or Operation.Length or Operation.Abs } => (
                0,
                double.PositiveInfinity,
                $"{NameOf(subject)} is never negative. Check the sign."
            ),
            _ => (double.NegativeInfinity, double.PositiveInfinity, null),
        };

    private static bool HasValue(IGrouping<Expression, Bound> bounds, double least, double most)
    {
        bool isWhole = bounds.Key.Type == ValueKind.Integer;
        HashSet<double> excluded = [];
        foreach (var bound in bounds)
        {
            double limit = Convert.ToDouble(bound.Limit, null);
            if (bound.Comparison is ">" or ">=" or "==")
                least = Math.Max(least, isWhole && bound.Comparison == ">" ? Math.Floor(limit) + 1 : limit);
            if (bound.Comparison is "<" or "<=" or "==")
                most = Math.Min(most, isWhole && bound.Comparison == "<" ? Math.Ceiling(limit) - 1 : limit);
            if (bound.Comparison is "!=" or "<" or ">")
                excluded.Add(limit);
        }
        return least < most || (least == most && !excluded.Contains(least));
    }

    private sealed record Bound(Expression Subject, string Comparison, object Limit);
}
