using System.Globalization;

namespace TopologyDsl.Generator.Syntax;

/// <summary>Parses what follows a layer's name: its shape, options and fields.</summary>
internal sealed class LayerParser(TokenReader tokens)
{
    public static readonly string[] OptionWords = ["key", "strict", "expire", "tracked", "wait", "reorder", "ahead", "ignore"];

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
        ["datetime"] = "time",
        ["timestamp"] = "time",
        ["date"] = "time",
        ["varchar"] = "text",
    };

    /// <summary>Fills the layer in as it goes, so that after an error it still holds what was understood.</summary>
    public void Parse(ref LayerSyntax layer)
    {
        if (tokens.Accept("="))
        {
            bool holdsGaps = tokens.ExpectOneOf("'polygonize' or 'gaps of'", "polygonize", "gaps") == 1;
            layer = layer with { Shape = ShapeKind.Polygon, HoldsGaps = holdsGaps };
            if (holdsGaps)
                tokens.Expect("of", "between 'gaps' and the layer");
            layer = layer with { DerivedFrom = tokens.ExpectName($"the name of a layer of {(holdsGaps ? "polygons" : "lines")}") };
            return;
        }

        tokens.Expect(":", "between the layer's name and its shape");
        layer = layer with { Shape = (ShapeKind)Choose("a shape", ShapeWords) };
        var seen = new HashSet<string>();
        while (tokens.Current.IsAny(OptionWords))
            ParseOption(ref layer, seen);
        if (tokens.Accept("{"))
            ParseFields(ref layer);
        while (tokens.Current.IsAny(OptionWords))
            ParseOption(ref layer, seen);
    }

    /// <summary>A number and its unit, such as <c>250 km/h</c>, in metres a second.</summary>
    public static Written<double> ParseSpeed(TokenReader tokens)
    {
        const string Choices = "Write 'm/s', 'km/h', 'mph' or 'kn'.";
        int start = tokens.Index;
        int sign = tokens.Accept("-") ? -1 : 1;
        if (tokens.Current.Kind != TokenKind.Number)
            throw tokens.Unexpected("a speed, such as '250 km/h'");
        bool isFinite = double.TryParse(tokens.Take().Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double amount);
        if (tokens.Current.Kind != TokenKind.Word || tokens.AtStatement)
            throw tokens.Unexpected("a unit of speed", Choices);

        int unitStart = tokens.Index;
        string unit = tokens.Take().Value + (tokens.Accept("/") ? $"/{tokens.Take().Value}" : "");
        decimal metersPerHour = unit.ToLowerInvariant() switch
        {
            "m/s" => 3600,
            "km/h" => 1000,
            "mph" => Lengths.MetersIn(LengthUnit.Miles),
            "kn" => Lengths.MetersIn(LengthUnit.NauticalMiles),
            _ => throw TokenReader.Error(
                tokens.Since(unitStart),
                $"There is no unit of speed '{unit}'. {Choices}",
                ProblemKind.UnknownUnit
            ),
        };
        return new(isFinite ? Lengths.Scale(sign * amount, metersPerHour, 3600) : double.PositiveInfinity, tokens.Since(start));
    }

    public ValueKind ParseType()
    {
        int start = tokens.Index;
        int choice = Choose("a field type", "number", "integer", "bool", "text", "time");
        var type = choice > (int)ValueKind.Text ? ValueKind.Time : (ValueKind)choice;
        if (!tokens.Accept("["))
            return type;

        tokens.Expect("]");
        return type switch
        {
            ValueKind.Text => ValueKind.TextList,
            ValueKind.Integer => ValueKind.IntegerList,
            _ => throw TokenReader.Error(tokens.Since(start), "A list holds text or integers. Write 'text[]' or 'integer[]'."),
        };
    }

    private void ParseOption(ref LayerSyntax layer, HashSet<string> seen)
    {
        int start = tokens.Index;
        string option = tokens.Take().Value.ToLowerInvariant();
        if (option == "ignore")
            option = tokens.ExpectOneOf("'when' or 'jumps'", "when", "jumps") == 0 ? "ignore when" : "ignore jumps";
        if (!seen.Add(option))
        {
            string advice = option == "ignore when" ? "Join the two tests with 'or'." : "Remove one.";
            throw TokenReader.Error(tokens.Since(start), $"The layer already has '{option}'. {advice}", ProblemKind.ClauseDoesNotApply);
        }
        if (option == "ignore jumps")
            tokens.Expect("over", "before the speed");

        var expressions = new ExpressionParser(tokens);
        layer = option switch
        {
            "key" => layer with { Key = (KeyKind)Choose("a key type", "text", "integer", "guid") },
            "expire" => layer with { Expire = expressions.ParseDuration() },
            "strict" => layer with { IsStrict = true, StrictPlace = tokens.Since(start) },
            "tracked" => layer with { Tracking = layer.Tracking with { Tracked = tokens.Since(start) } },
            "wait" => layer with { Tracking = layer.Tracking with { Wait = expressions.ParseDuration() } },
            "reorder" => layer with { Tracking = layer.Tracking with { Reorder = expressions.ParseDuration() } },
            "ahead" => layer with { Tracking = layer.Tracking with { Ahead = expressions.ParseDuration() } },
            "ignore when" => layer with { Tracking = layer.Tracking with { IgnoreWhen = expressions.ParseFilter() } },
            _ => layer with { Tracking = layer.Tracking with { IgnoreJumpsOver = ParseSpeed(tokens) } },
        };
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
            var type = ParseType();
            layer = layer with { Fields = [.. layer.Fields, new(name, type, tokens.Accept("?") && !type.IsList())] };
            if (!tokens.Accept(",") && !tokens.Current.Is("}"))
                throw tokens.Unexpected("',' or '}'");
        }
    }

    private int Choose(string what, params string[] choices) =>
        Synonyms.TryGetValue(tokens.Current.Value, out string? meant) && choices.Contains(meant)
            ? throw tokens.Unexpected(what, $"Did you mean '{meant}'?")
            : tokens.ExpectOneOf(what, choices);
}
