using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes a filter as a C# expression over the slots <c>source</c> and <c>target</c>.</summary>
/// <param name="topology">The rule's topology.</param>
/// <param name="rule">The rule.</param>
/// <param name="readColumn">Gives the C# that reads a column of a side: its <c>Key</c>, its <c>Fields</c> or its geometry.</param>
/// <param name="world">Names the topology, for calls of its methods.</param>
internal sealed class FilterEmitter(TopologyModel topology, RuleModel rule, Func<Side, string, string> readColumn, string world = "_world")
{
    private string Space => $"{Api}Space.{topology.Space}";

    /// <summary>The order of the bits in <c>memberships</c>.</summary>
    public List<MembershipRead> Memberships { get; init; } = [];

    /// <summary>Reads by slot, through fields that hold each side's columns.</summary>
    public static Func<Side, string, string> BySlot(Func<Side, string> columnsOf) =>
        (side, column) => $"{columnsOf(side)}.{column}({Slot(side)})";

    public static string Slot(Side side) => side == Side.Source ? "source" : "target";

    /// <summary>The geometry as the rule sees it.</summary>
    public string Figure(Side side) =>
        ((side == Side.Source ? rule.Condition?.SourceForm : rule.Condition?.TargetForm) & ~OperandForm.Union)
            is { } form
                and not OperandForm.None
            ? $"{Services}Geometric.PartOf({WholeFigure(side)}, {Api}OperandForm.{form})"
            : WholeFigure(side);

    private string WholeFigure(Side side)
    {
        string reader = (side == Side.Source ? rule.Source : rule.Target!).Shape switch
        {
            ShapeKind.Point => "Point",
            ShapeKind.Point3D => "Point3D",
            _ => "Shape",
        };
        return Read(side, reader);
    }

    public string AllOf(IEnumerable<Expression> terms) =>
        string.Join(" && ", terms.Select(term => term is Apply { Operation: Operation.Or } ? Nested(term) : Write(term)));

    /// <summary>Writes a method that tests some of the filter's terms. A guarded one records what the user's code throws.</summary>
    public void EmitMethod(CodeWriter code, string head, IEnumerable<Expression> terms, bool isGuarded)
    {
        if (!isGuarded)
        {
            code.Line($"{head} =>");
            EmitOnRuleLine(code, $"    {AllOf(terms)};");
            return;
        }

        code.Open(head);
        code.Open("try");
        EmitOnRuleLine(code, $"return {AllOf(terms)};");
        code.Close();
        code.Open("catch (global::System.Exception fault)");
        code.Line($"return {Services}TopologyBuilder.FilterFailed(_world, fault);");
        code.Close();
        code.Close();
    }

    /// <summary>
    /// Makes debuggers and stack traces point into the rule file. A directive has no escapes, so an odd path goes without.
    /// </summary>
    private void EmitOnRuleLine(CodeWriter code, string line)
    {
        bool canMap =
            rule.FilterLine is var (path, _) && path.Length > 0 && !path.Any(c => c is '"' or '\u2028' or '\u2029' || char.IsControl(c));
        if (canMap)
            code.Line($"#line {CodeWriter.Literal(rule.FilterLine!.Value.Line)} \"{rule.FilterLine.Value.Path}\"");
        code.Line(line);
        if (canMap)
            code.Line("#line default");
    }

    private string Read(Side side, string column) => readColumn(side, column);

    private string Nested(Expression value) =>
        value
            is Binary
                or Apply { Operation: Operation.And or Operation.Or or Operation.IsTrue or Operation.IsMissing or Operation.Negate }
                or Constant { Value: < 0L or < 0.0 }
            ? $"({Write(value)})"
            : Write(value);

    public string Write(Expression value) =>
        value switch
        {
            Constant { Value: double number } => CodeWriter.Literal(number),
            Constant { Value: long whole } => CodeWriter.Literal(whole),
            Constant { Value: bool truth } => CodeWriter.Literal(truth),
            Constant { Value: Guid guid } => $"new global::System.Guid(\"{guid}\")",
            Constant { Value: DateTimeOffset time } => $"new global::System.DateTimeOffset({CodeWriter.Literal(time.UtcTicks)}, default)",
            Constant text => CodeWriter.Literal((string)text.Value),
            FieldRead read => WriteField(read),
            ParameterRead read => $"{world}.{TopologyEmitter.FieldOf(read.Parameter.Property)}.Value",
            MembershipRead read => $"((memberships & {CodeWriter.Literal(1L << Memberships.IndexOf(read))}) != 0)",
            KeyRead read => Read(read.Side, "Key"),
            CoordinateRead read => $"{Figure(read.Side)}.{read.Axis}",
            GeometryRead read => Figure(read.Side),
            Overlay overlay => $"{Services}Geometric.Overlaid({Api}OverlayOperation.{overlay.Operation}, {Write(overlay.First)}, "
                + $"{Write(overlay.Second)}, {Space})",
            MethodCall call => WriteCall(call),
            Binary { Type: ValueKind.Bool } comparison => WriteComparison(comparison),
            Binary { Type: ValueKind.Integer } remainder =>
                $"{Services}Values.Remainder({Write(remainder.Left)}, {Write(remainder.Right)})",
            Binary arithmetic => $"{Nested(arithmetic.Left)} {arithmetic.Operator} {Nested(arithmetic.Right)}",
            _ => WriteOperation((Apply)value),
        };

    private string WriteField(FieldRead read)
    {
        string value = $"{Read(read.Side, "Fields")}.{read.Field.Property}";
        return read.Field switch
        {
            { Type: ValueKind.Number, IsOptional: true } => $"({(read.Field.NeedsCast ? "(double?)" : "")}{value} ?? double.NaN)",
            { Type: ValueKind.Time, NeedsCast: true } => $"{Services}Values.AsTime({value})",
            { NeedsCast: true } => $"(double){value}",
            _ => value,
        };
    }

    private string WriteCall(MethodCall call) =>
        $"{(call.IsStatic ? $"global::{topology.Class.FullName}" : world)}.{call.Name}"
        + $"({string.Join(", ", call.Arguments.Select(argument => Read(argument.Side, argument.IsKey ? "Key" : "Fields")))})";

    /// <summary>
    /// C# finds a missing value unequal to everything, and equal to another. The language finds every such comparison false.
    /// </summary>
    private string WriteComparison(Binary comparison)
    {
        var (left, right, sign) = (comparison.Left, comparison.Right, comparison.Operator);
        if (left.Type == ValueKind.Text && sign == "==" && (left is Constant || right is Constant))
            return $"{Write(left)} == {Write(right)}";
        if (left.Type == ValueKind.Time)
        {
            string first = $"{Services}Values.Ticks({Write(left)})";
            string second = $"{Services}Values.Ticks({Write(right)})";
            return sign is "==" or "!="
                ? $"{Services}Values.{(sign == "==" ? "Same" : "Differ")}({first}, {second})"
                : $"{first} {sign} {second}";
        }

        if (left.Type is ValueKind.Text or ValueKind.Guid)
        {
            string order = $"{Services}Values.Order({Write(left)}, {Write(right)})";
            return sign == "!=" ? $"{Services}Values.Differ({order}, 0)" : $"{order} {sign} 0";
        }

        if (left.Type == ValueKind.Number && sign == "!=")
            return $"{Services}Values.Differ({Write(left)}, {Write(right)})";
        return (left.IsOptional || right.IsOptional) && sign is "==" or "!="
            ? $"{Services}Values.{(sign == "==" ? "Same" : "Differ")}<{(left.Type == ValueKind.Bool ? "bool" : "long")}>({Write(left)}, "
                + $"{Write(right)})"
            : $"{Nested(left)} {sign} {Nested(right)}";
    }

    private string WriteOperation(Apply apply)
    {
        // An overlay is flat, so whatever measures one does so from above.
        var (first, in3D) = (apply.Operands[0], rule.In3D && !apply.Operands.Any(operand => operand is Overlay));
        return apply.Operation switch
        {
            Operation.Widen => first.IsOptional ? $"({Nested(first)} ?? double.NaN)" : $"(double){Nested(first)}",
            Operation.IsTrue => $"{Nested(first)} == true",
            Operation.IsMissing => first.Type == ValueKind.Number
                ? $"double.IsNaN({Write(first)})"
                : $"({Nullable(first.Type)}){Nested(first)} is null",
            Operation.Not => $"!{Nested(first)}",
            Operation.In => $"{Services}Values.In({Arguments()})",
            Operation.Shares => $"{Services}Values.Share({Arguments()})",
            Operation.Negate => $"-{Nested(first)}",
            Operation.And => AllOf(apply.Operands),
            Operation.Or => string.Join(" || ", apply.Operands.Select(Write)),
            Operation.Abs or Operation.Min or Operation.Max => $"global::System.Math.{apply.Operation}({Arguments()})",
            Operation.Distance => $"{Services}Geometric.{(in3D ? "Distance3D" : "Distance")}({Arguments()}, {Space})",
            Operation.Area => $"{Services}Geometric.Area({Arguments()})",
            _ => $"{Services}Geometric.Length({Arguments()}, in3D: {CodeWriter.Literal(in3D)})",
        };

        string Arguments() => string.Join(", ", apply.Operands.Select(Write));

        static string Nullable(ValueKind type) =>
            type switch
            {
                ValueKind.Integer => "long?",
                ValueKind.Bool => "bool?",
                ValueKind.Guid => "global::System.Guid?",
                ValueKind.Time => "global::System.DateTimeOffset?",
                _ => "string?",
            };
    }
}
