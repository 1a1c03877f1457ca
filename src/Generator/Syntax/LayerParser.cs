namespace TopologyDsl.Generator.Syntax;

/// <summary>Parses what follows a layer's name: its shape, options and fields.</summary>
internal sealed class LayerParser(TokenReader tokens)
{
    public static readonly string[] OptionWords = ["key", "strict", "expire"];

    private static readonly string[] ShapeWords = [.. ((ShapeKind[])Enum.GetValues(typeof(ShapeKind))).Select(shape => shape.Keyword())];

    /// <summary>What people write for a keyword because other tools call it that.</summary>
    private static readonly Dictionary<string, string> Synonyms = new(StringComparer.OrdinalIgnoreCase)
    {
        ["multipolygon"] = "polygon",
        ["linestring"] = "line",
        ["multilinestring"] = "line",
        ["multiline"] = "line",
        ["polyline"] = "line",
        ["string"] = "text",
        ["int"] = "integer",
        ["long"] = "integer",
        ["double"] = "number",
        ["float"] = "number",
        ["boolean"] = "bool",
        ["uuid"] = "guid",
    };

    /// <summary>Fills the layer in as it goes, so that after an error it still holds what was understood.</summary>
    public void Parse(ref LayerSyntax layer)
    {
        if (tokens.Accept("="))
        {
            tokens.ExpectOneOf("'polygonize'", "polygonize");
            layer = layer with { Shape = ShapeKind.Polygon, Polygonizes = tokens.ExpectName("the name of a layer of lines") };
            return;
        }

        tokens.Expect(":", "between the layer's name and its shape");
        layer = layer with { Shape = (ShapeKind)Choose("a shape", ShapeWords) };
        var seen = new HashSet<string>();
        while (tokens.Current.IsAny(OptionWords))
        {
            int start = tokens.Index;
            string option = tokens.Take().Value.ToLowerInvariant();
            if (!seen.Add(option))
            {
                throw TokenReader.Error(
                    tokens.Since(start),
                    $"The layer already has '{option}'. Remove one.",
                    ProblemKind.ClauseDoesNotApply
                );
            }

            layer =
                option == "key" ? layer with { Key = (KeyKind)Choose("a key type", "text", "integer", "guid") }
                : option == "expire" ? layer with { Expire = new ExpressionParser(tokens).ParseDuration() }
                : layer with { IsStrict = true, StrictPlace = tokens.Since(start) };
        }

        if (tokens.Accept("{"))
            ParseFields(ref layer);
    }

    private void ParseFields(ref LayerSyntax layer)
    {
        while (!tokens.Accept("}"))
        {
            if (layer.Fields.Count == Limits.FieldsPerLayer)
            {
                throw TokenReader.Error(
                    tokens.Here,
                    $"A layer can have {Limits.FieldsPerLayer} fields. Declare only those that rules read.",
                    ProblemKind.LimitExceeded
                );
            }

            var name = tokens.ExpectName("a field's name or '}'");
            tokens.Expect(":", "between the field's name and its type");
            var type = (ValueKind)Choose("a field type", "number", "integer", "bool", "text");
            layer = layer with { Fields = [.. layer.Fields, new(name, type, tokens.Accept("?"))] };
            if (!tokens.Accept(",") && !tokens.Current.Is("}"))
                throw tokens.Unexpected("',' or '}'");
        }
    }

    private int Choose(string what, params string[] choices) =>
        Synonyms.TryGetValue(tokens.Current.Value, out string? meant) && choices.Contains(meant)
            ? throw tokens.Unexpected(what, $"Did you mean '{meant}'?")
            : tokens.ExpectOneOf(what, choices);
}
