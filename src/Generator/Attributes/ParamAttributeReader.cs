using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Generator.Attributes;

/// <summary>Lowers a <c>[Param]</c> property to the syntax that a <c>.topo</c> parameter has.</summary>
internal sealed class ParamAttributeReader(IPropertySymbol property, AttributeArguments arguments, Findings findings)
{
    public ParamSyntax Read(CancellationToken cancellation)
    {
        var name = new Identifier(property.Name, Place.Of(property.Locations[0]));
        var syntax = property.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(cancellation) as PropertyDeclarationSyntax;
        var type = FieldReader.KindOf(property.Type);
        var model = new PropertyModel(null, property.Type.AnnotatedName(), CSharpNames.Escaped(property.Name));
        var broken = new ParamSyntax(name, ValueKind.Error, []) { Property = model };
        if (
            syntax?.AccessorList is null
            || property is not { IsPartialDefinition: true, IsStatic: false, GetMethod: not null }
            || property.Type.FullName() != type.TypeName()
            || arguments.GetName("value") is not { } value
        )
        {
            findings.Add(
                ProblemKind.BadDeclaration,
                name.Place,
                $"Declare '{name.Text}' as a partial property with '{{ get; set; }}', of type double, long, bool, string, "
                    + "DateTimeOffset, string[] or long[]."
            );
            return broken;
        }

        model = model with
        {
            Modifiers = string.Join(" ", syntax.Modifiers.Select(modifier => modifier.Text)),
            Accessors = [.. syntax.AccessorList.Accessors.Select(accessor => $"{accessor.Modifiers} {accessor.Keyword.Text}".Trim())],
        };
        try
        {
            return type is ValueKind.Text or ValueKind.Time
                ? new(name, type, [new(value.Text, value.Place)]) { Property = model }
                : arguments.Parse("value", tokens => new ParamSyntax(name, type, new ExpressionParser(tokens).ParseLiterals(type.IsList()))
                {
                    Property = model,
                })!;
        }
        catch (SyntaxException error)
        {
            findings.Add(error.Finding);
            return new(name, type, []) { Property = model };
        }
    }
}
