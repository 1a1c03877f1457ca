using System.Text;

namespace TopologyDsl.Cli;

/// <summary>The text of a first rule file for some layers.</summary>
internal sealed class RuleDraft(LayerSketch[] layers, Func<string, string> shown)
{
    private readonly StringBuilder _text = new();

    /// <summary>Whether its rules find faults, rather than follow points.</summary>
    public bool IsForChecks => !Array.Exists(layers, layer => layer.IsFeed) && !(Of("point").Any() && layers.Length > 1);

    /// <summary>A layer that has neither degrees nor a stated system.</summary>
    public LayerSketch? Unplaced => Array.Find(layers, layer => layer is { IsInDegrees: false, System: null });

    private bool HasUnits => Space != "planar";

    private string Space =>
        Array.Find(layers, layer => layer.System is { IsGeographic: false })?.System switch
        {
            null => Unplaced is null ? "geographic" : "planar",
            _ when Unplaced is null && Array.Exists(layers, layer => layer.IsInDegrees) => "geographic",
            { StretchesLengths: true } => Unplaced is null ? "geographic" : "planar",
            { MetersPerUnit: < 0.5 } => "planar in ft",
            _ => "planar in m",
        };

    /// <param name="isUsable">Whether a rule file may have a field of this name.</param>
    public string Write(Func<string, bool> isUsable)
    {
        _text.Clear();
        Line("// A start, written by 'topo init'. Keep the rules that you want, and take the // from any others.");
        Line(
            Space switch
            {
                "geographic" => "// Distances are true ones on the earth. Layers in other coordinate systems are brought to WGS 84.",
                "planar" => "// The files state no coordinate system. If you know their unit, write 'space planar in m' or 'in ft'.",
                _ => "// Distances are measured on the plane of the first projected layer.",
            }
        );
        Line($"space {Space}");
        foreach (var layer in layers)
            WriteLayer(layer, isUsable);

        if (IsForChecks)
            Array.ForEach(layers, layer => WriteChecks(layer, prefix: ""));
        else
            WriteRulesOnPoints(isUsable);
        return _text.ToString();
    }

    private static string Title(LayerSketch layer) =>
        string.Concat(
            layer.Name.Split('_', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..])
        );

    private IEnumerable<LayerSketch> Of(string shape) => layers.Where(layer => layer.Shape == shape);

    private void Line(string text) => _text.Append(text).Append('\n');

    private void Rule(string comment, string rule) => Line($"\n// {comment}\n{rule}");

    private void WriteLayer(LayerSketch layer, Func<string, bool> isUsable)
    {
        string system = layer.System is { Name: not "WGS 84" } stated ? $", in {stated.Name}" : "";
        string source = DatabaseUrl.IsOne(layer.Path) ? "A database" : Path.GetFileName(Path.TrimEndingDirectorySeparator(layer.Path));
        string about = shown($"{source}: {Counts.Of(layer.Records, layer.IsFeed ? "position" : "feature")}{system}.");
        string[] fields =
        [
            .. layer.Fields.Where(each => isUsable(each.Name!)).Select(each => $"{each.Name}: {each.TypeFor(layer.Records)}"),
        ];
        string list = fields.Length switch
        {
            0 => "",
            < 4 => $" {{ {string.Join(", ", fields)} }}",
            _ => $" {{\n    {string.Join(",\n    ", fields)}\n}}",
        };
        Rule(about.ReplaceLineEndings(" "), $"layer {layer.Name}: {layer.Shape}{list}");
    }

    private void WriteChecks(LayerSketch layer, string prefix)
    {
        string name = layer.Name;
        string title = Title(layer);
        if (layer.Shape == "polygon")
        {
            Rule("Rings that cross themselves, and the like.", $"{prefix}forbid Invalid{title}: {name} is invalid");
            Rule("Two that claim the same ground.", $"{prefix}forbid Overlapping{title}: {name} as a overlaps {name} as b");
        }
        else
        {
            Rule("Two that lie in exactly the same place.", $"{prefix}forbid Duplicate{title}: {name} as a equals {name} as b");
        }
    }

    private void WriteRulesOnPoints(Func<string, bool> isUsable)
    {
        LayerSketch[] moving = Array.Exists(layers, layer => layer.IsFeed)
            ? Array.FindAll(layers, layer => layer.IsFeed)
            : [Of("point").Last()];
        string distance = HasUnits ? "100 m" : "100";
        foreach (var points in moving)
        {
            foreach (var other in layers.Except(moving))
            {
                if (other.Shape == "polygon")
                {
                    WriteRulesOnAreas(other, points, isUsable);
                }
                else
                {
                    Rule(
                        "Each time that one comes near another, and leaves again.",
                        $"rule {Title(points)}Near{Title(other)}: {points.Name} within {distance} of {other.Name}"
                    );
                }
            }
            if (moving.Length == layers.Length)
            {
                Rule(
                    "Two that come close to each other.",
                    $"rule {Title(points)}Meet: {points.Name} as a within {distance} of {points.Name} as b"
                );
            }
        }
        foreach (var areas in Of("polygon"))
            WriteChecks(areas, prefix: "// ");
    }

    private void WriteRulesOnAreas(LayerSketch areas, LayerSketch points, Func<string, bool> isUsable)
    {
        string contains = $"{Title(areas)}: {areas.Name} contains {points.Name}";
        Rule(points.IsFeed ? "Each entry and exit." : "Which lies in which.", $"rule {Title(points)}In{contains}");
        if (points.IsFeed)
            Rule("Only those that stay a while.", $"// rule {Title(points)}StayIn{contains} for 5 min");
        if (points.Fields.FirstOrDefault(each => each.IsNumeric && each.Name!.Contains("speed") && isUsable(each.Name)) is { } speed)
        {
            Rule(
                "The limit is in the unit of that column.",
                $"// rule {Title(points)}FastIn{contains} where {points.Name}.{speed.Name} > 30"
            );
        }
    }
}
