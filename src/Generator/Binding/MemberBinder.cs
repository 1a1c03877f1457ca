namespace TopologyDsl.Generator.Binding;

/// <summary>Checks <c>X in LIST</c>, <c>shares(a, b)</c> and <c>SIDE in RULE</c>.</summary>
internal sealed class MemberBinder(Scope scope, ExpressionBinder values)
{
    public Expression Bind(MemberSyntax syntax)
    {
        var value = values.Bind(syntax.Value);
        if (value is Invalid)
            return value;
        if (value is GeometryRead side)
            return BindRule(side.Side, syntax.Holder) is var test && syntax.IsNegated && test is not Invalid ? Not(test) : test;

        var list = scope.Resolve(syntax.Holder);
        if (list is Invalid)
            return list;
        if (!list.Type.IsList())
        {
            return Mismatch(
                syntax.Holder.Place,
                $"'{syntax.Holder.Name.Text}' is not a list. Declare it as 'text[]' or 'integer[]', or compare with '='."
            );
        }

        if (value.Type != list.Type.MemberType())
        {
            return Mismatch(
                syntax.Place,
                $"The list holds {(list.Type == ValueKind.TextList ? "text" : "integers")}, and this is of another type. "
                    + "Declare both alike."
            );
        }

        // As in any comparison, a missing value is neither in a list nor not in it.
        var isIn = new Apply(ValueKind.Bool, Operation.In, [value, list]);
        return syntax.IsNegated
            ? new Apply(ValueKind.Bool, Operation.And, [Not(new Apply(ValueKind.Bool, Operation.IsMissing, [value])), Not(isIn)])
            : isIn;
    }

    public Expression BindShares(CallSyntax call)
    {
        var first = values.Bind(call.Arguments[0]);
        var second = values.Bind(call.Arguments[1]);
        if (first is Invalid || second is Invalid)
            return new Invalid();
        return first.Type.IsList() && first.Type == second.Type
            ? new Apply(ValueKind.Bool, Operation.Shares, [first, second])
            : Mismatch(call.Place, "'shares' takes two lists of one type. For a single value, write 'VALUE in LIST'.");
    }

    private static Apply Not(Expression test) => new(ValueKind.Bool, Operation.Not, [test]);

    private Expression BindRule(Side side, ReferenceSyntax holder)
    {
        string name = holder.Name.Text;
        string layer = scope.Operands[(int)side].Layer.Name;
        if (holder.Operand is not null)
        {
            return Mismatch(
                holder.Place,
                $"A feature is not in a list, but its id may be. Write '{layer}.id in {holder.Operand.Text}.{name}'."
            );
        }

        if (!scope.Declared.Rules.TryGetValue(name, out var earlier))
        {
            return scope.Report(
                ProblemKind.UnknownRule,
                holder.Place,
                WhyUnknown(name, layer),
                Spelling.Closest(name, scope.Declared.Rules.Keys)
            );
        }

        if (earlier is null)
            return new Invalid();

        LayerModel?[] matched = earlier switch
        {
            { LayerCondition.FindsPlaces: true } => [],
            { Condition.Counted: { } counted } => [counted == Side.Source ? earlier.Target : earlier.Source],
            _ => [earlier.Source, earlier.Target],
        };
        return Array.Exists(matched, each => each?.Name == layer)
            ? new MembershipRead(side, earlier.Property)
            : scope.Report(
                ProblemKind.UnknownRule,
                holder.Place,
                $"'{name}' matches no features of '{layer}', so this never holds. Name another rule or side."
            );
    }

    private string WhyUnknown(string name, string layer)
    {
        if (scope.Topology.Rules.Any(rule => rule.Name.Text == name))
            return $"A rule can test only those above it. Move '{name}' up.";
        return scope.Topology.Layers.Any(each => each.Name.Text == name)
            ? $"'{name}' is a layer, and 'in' takes a rule. Write '{layer} within {name}' as a rule of its own, and name that here."
            : $"There is no rule '{name}'. {Spelling.Advice(name, scope.Declared.Rules.Keys, "Declare it above this one.")}";
    }

    private Invalid Mismatch(Place place, string message) => scope.Report(ProblemKind.TypeMismatch, place, message);
}
