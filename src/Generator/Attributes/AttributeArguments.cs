using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using CSharp = Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Generator.Attributes;

/// <summary>An attribute's arguments by the name of their parameter or property, each with the place where it is written.</summary>
internal sealed class AttributeArguments
{
    private readonly Dictionary<string, (TypedConstant Value, CSharp.ExpressionSyntax Syntax)> _arguments = new(
        StringComparer.OrdinalIgnoreCase
    );

    public AttributeArguments(AttributeData attribute, CancellationToken cancellation)
    {
        var syntax = attribute.ApplicationSyntaxReference?.GetSyntax(cancellation) as AttributeSyntax;
        var parameters = attribute.AttributeConstructor?.Parameters ?? [];
        IsBroken = attribute.AttributeConstructor is null || attribute.ConstructorArguments.Length != parameters.Length;
        int position = 0;
        foreach (var argument in IsBroken ? default : syntax?.ArgumentList?.Arguments ?? default)
        {
            string? name = (argument.NameEquals?.Name ?? argument.NameColon?.Name)?.Identifier.ValueText
                ?? parameters.ElementAtOrDefault(position)?.Name;
            var value =
                argument.NameEquals is not null ? attribute.NamedArguments.FirstOrDefault(named => named.Key == name).Value
                : parameters.FirstOrDefault(parameter => parameter.Name == name) is { } parameter
                    ? attribute.ConstructorArguments[parameter.Ordinal]
                : default;
            position++;
            IsBroken |= value.Kind == TypedConstantKind.Error && NameIn(argument.Expression) is null;
            _arguments[name ?? ""] = (value, argument.Expression);
        }
    }

    /// <summary>The attribute does not compile, which C# reports by itself.</summary>
    public bool IsBroken { get; }

    /// <summary>The plain names inside <c>nameof</c>.</summary>
    public IEnumerable<SimpleNameSyntax> NamesOf =>
        _arguments
            .Values.Select(argument => NameIn(argument.Syntax))
            .OfType<SimpleNameSyntax>()
            .Where(name => name.Parent is ArgumentSyntax);

    public Written<T>? Get<T>(string name) =>
        _arguments.TryGetValue(name, out var argument) && argument.Value is { Kind: not TypedConstantKind.Array, Value: T value }
            ? new(value, Place.Of(argument.Syntax))
            : null;

    /// <summary>The place of the string's own characters, or of the name inside <c>nameof</c>.</summary>
    public Identifier? GetName(string name)
    {
        if (
            !_arguments.TryGetValue(name, out var argument)
            || (Get<string>(name)?.Value ?? NameIn(argument.Syntax)?.Identifier.ValueText) is not { } text
        )
        {
            return null;
        }

        return new(text, Locate(argument.Syntax, text, new(0, text.Length)));
    }

    /// <summary>Parses a string argument that holds a piece of the rule language.</summary>
    /// <exception cref="SyntaxException">It does not parse.</exception>
    public T? Parse<T>(string name, Func<TokenReader, T> parse)
        where T : class
    {
        if (GetName(name) is not { } written)
            return null;
        var tokens = new TokenReader(written.Text, span => Locate(_arguments[name].Syntax, written.Text, span));
        var result = parse(tokens);
        return tokens.AtEnd ? result : throw tokens.Unexpected($"the end of {name}");
    }

    private static SimpleNameSyntax? NameIn(CSharp.ExpressionSyntax syntax) =>
        syntax
            is InvocationExpressionSyntax
        {
            Expression: IdentifierNameSyntax { Identifier.Text: "nameof" },
            ArgumentList.Arguments: [var only]
        }
            ? (only.Expression as MemberAccessExpressionSyntax)?.Name ?? only.Expression as SimpleNameSyntax
            : null;

    /// <summary>Exact wherever the text stands as it is or with simple escapes; otherwise the whole argument.</summary>
    private static Place Locate(CSharp.ExpressionSyntax syntax, string text, TextSpan span)
    {
        var node = NameIn(syntax) ?? syntax;
        string written = node.ToString();
        int start = written.IndexOf(text, StringComparison.Ordinal),
            end = start + span.End;
        if (start >= 0 && (node is SimpleNameSyntax || node.IsKind(SyntaxKind.StringLiteralExpression)))
            start += span.Start;
        else if (written == SymbolDisplay.FormatLiteral(text, quote: true))
            (start, end) = (Escaped(span.Start), Escaped(span.End));
        else
            return Place.Of(syntax);
        return Place.Of(Location.Create(syntax.SyntaxTree, TextSpan.FromBounds(node.SpanStart + start, node.SpanStart + end)));

        int Escaped(int length) => SymbolDisplay.FormatLiteral(text.Substring(0, length), quote: true).Length - 1;
    }
}
