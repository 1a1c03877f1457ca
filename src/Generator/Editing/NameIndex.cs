using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Editing;

/// <summary>
/// Where each layer, field, rule, parameter and alias is declared and used. It takes broken statements as far as they go.
/// </summary>
internal sealed class NameIndex
{
    private readonly TopologySyntax _topology;

    /// <summary>Each use, and each declaration as a use of itself.</summary>
    private readonly List<(TextSpan Use, TextSpan Declaration)> _uses = [];

    public NameIndex(TopologySyntax topology)
    {
        _topology = topology;
        foreach (var parameter in topology.Parameters)
            Declare(parameter.Name);
        foreach (var layer in topology.Layers)
        {
            Declare(layer.Name);
            foreach (var field in layer.Fields)
                Declare(field.Name);
            Use(layer.DerivedFrom, LayerNamed(layer.DerivedFrom)?.Name);
            Walk(layer.Tracking.IgnoreWhen, [new(layer.Name)]);
        }
        foreach (var rule in topology.Rules)
            Add(rule);
    }

    public IReadOnlyList<TextSpan> Occurrences(int offset) =>
        _uses.FindIndex(each => each.Use.IntersectsWith(offset)) is >= 0 and var index
            ?
            [
                .. _uses
                    .Where(each => each.Declaration == _uses[index].Declaration)
                    .OrderBy(each => each.Use != each.Declaration)
                    .Select(each => each.Use),
            ]
            : [];

    private void Add(RuleSyntax rule)
    {
        Declare(rule.Name);
        OperandSyntax[] sides = [.. new[] { rule.Source, rule.Target }.OfType<OperandSyntax>()];
        foreach (var side in sides)
        {
            Use(side.Layer, LayerNamed(side.Layer)?.Name);
            Declare(side.Alias);
        }
        if (rule.Pick is { } pick)
            UseSide(pick.Side, sides);
        foreach (
            var value in new[]
            {
                rule.Where,
                rule.Distance,
                rule.Accuracy,
                rule.During?.First,
                rule.During?.Until,
                rule.During?.Zone,
                rule.Pick?.Score,
            }
        )
        {
            Walk(value, sides);
        }
    }

    private void Walk(ExpressionSyntax? value, OperandSyntax[] sides)
    {
        if (value is ReferenceSyntax reference)
            UseValue(reference, sides);
        if (value is MemberSyntax member && !UseValue(member.Holder, sides))
            Use(member.Holder.Name, _topology.Rules.FirstOrDefault(rule => rule.Name.Text == member.Holder.Name.Text)?.Name);

        IEnumerable<ExpressionSyntax> children = value switch
        {
            QuantitySyntax quantity => [quantity.Amount],
            UnarySyntax unary => [unary.Operand],
            BinarySyntax binary => [binary.Left, binary.Right],
            LogicSyntax logic => logic.Operands,
            InSyntax list => list.Choices.Prepend(list.Value),
            MemberSyntax test => [test.Value],
            CallSyntax call => call.Arguments,
            _ => [],
        };
        foreach (var child in children)
            Walk(child, sides);
    }

    private bool UseValue(ReferenceSyntax reference, OperandSyntax[] sides)
    {
        var name = reference.Name;
        if (reference.Operand is { } operand)
            return Use(name, FieldOf(UseSide(operand, sides), name));

        var declared = _topology.Parameters.FirstOrDefault(parameter => parameter.Name.Text == name.Text)?.Name
            ?? sides.Select(side => FieldOf(side, name)).FirstOrDefault(field => field is not null);
        return Use(name, declared) || UseSide(name, sides) is not null;
    }

    private OperandSyntax? UseSide(Identifier name, OperandSyntax[] sides)
    {
        var aliased = Array.Find(sides, side => side.Alias?.Text == name.Text);
        var side = aliased ?? Array.Find(sides, each => each.Layer.Text == name.Text);
        Use(name, aliased?.Alias ?? LayerNamed(side?.Layer)?.Name);
        return side;
    }

    private Identifier? FieldOf(OperandSyntax? side, Identifier name) =>
        LayerNamed(side?.Layer)?.Fields.FirstOrDefault(field => field.Name.Text == name.Text)?.Name;

    private LayerSyntax? LayerNamed(Identifier? name) => _topology.Layers.FirstOrDefault(layer => layer.Name.Text == name?.Text);

    private void Declare(Identifier? name) => Use(name, name);

    private bool Use(Identifier? name, Identifier? declaration)
    {
        if (name is null || declaration is null)
            return false;
        _uses.Add((name.Place.Span, declaration.Place.Span));
        return true;
    }
}
