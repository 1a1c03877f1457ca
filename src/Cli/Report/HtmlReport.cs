using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>
/// One HTML file with its data, style and script inside. The user's text goes in only as JSON, which the script shows as text.
/// </summary>
internal sealed class HtmlReport
{
    public const int MostResultsPerRule = 20_000,
        MostFeaturesPerLayer = 200_000;

    private readonly string _path,
        _title;
    private readonly List<(Result Result, Geometry? Place)> _results = [];

    public HtmlReport(string path, string title)
    {
        (_path, _title) = (path, title);
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"The report cannot be written to '{path}': name a file in a folder that exists.");
    }

    /// <summary>The place is taken now, since the feature may move on.</summary>
    public void Add(Result result)
    {
        if (result.Rule.Written <= MostResultsPerRule)
            _results.Add((result, result.Place));
    }

    public void Write(Space space, IEnumerable<LayerView> layers, RuleView[] rules, string noun)
    {
        using var data = new MemoryStream();

        // The default encoder escapes < and >, so no text can end the script element.
        using (var json = new Utf8JsonWriter(data))
            WriteData(json, space, layers, rules, noun);

        string script = Resource("report.js");
        string[] page = Resource("report.html")
            .Replace("{{style}}", Resource("report.css"))
            .Replace("{{hash}}", Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script))))
            .Replace("{{script}}", script)
            .Split(["{{title}}", "{{data}}"], StringSplitOptions.None);
        File.WriteAllText(_path, page[0] + WebUtility.HtmlEncode(_title) + page[1] + Encoding.UTF8.GetString(data.ToArray()) + page[2]);
    }

    private static string Resource(string name) =>
        new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!).ReadToEnd().ReplaceLineEndings("\n");

    /// <summary>A list of parts, each its dimension followed by its coordinates.</summary>
    private static void WriteShape(Utf8JsonWriter json, Geometry? geometry, int decimals)
    {
        json.WriteStartArray();
        foreach (var (dimension, coordinates) in PartsOf(geometry))
        {
            json.WriteStartArray();
            json.WriteNumberValue(dimension);
            foreach (var coordinate in coordinates)
            {
                json.WriteNumberValue(Math.Round(coordinate.X, decimals));
                json.WriteNumberValue(Math.Round(coordinate.Y, decimals));
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }

    private static IEnumerable<(int Dimension, Coordinate[] Coordinates)> PartsOf(Geometry? geometry) =>
        geometry switch
        {
            null or { IsEmpty: true } => [],
            GeometryCollection collection => collection.Geometries.SelectMany(PartsOf),
            Polygon polygon => polygon.Holes.Prepend(polygon.Shell).Select(ring => (2, ring.Coordinates)),
            _ => [((int)geometry.Dimension, geometry.Coordinates)],
        };

    private void WriteData(Utf8JsonWriter json, Space space, IEnumerable<LayerView> layers, RuleView[] rules, string noun)
    {
        int decimals = space switch
        {
            Space.Geographic => 8,
            Space.Planar => 12,
            _ => 4,
        };
        var shapes = new Dictionary<Geometry, int>(ReferenceEqualityComparer.Instance);
        json.WriteStartObject();
        json.WriteString("title", _title);
        json.WriteString("noun", noun);
        json.WriteString(
            "unit",
            space switch
            {
                Space.Geographic => "degrees",
                Space.PlanarMeters => "m",
                Space.PlanarFeet => "ft",
                _ => "",
            }
        );
        WriteList(
            "rules",
            rules.Select(rule => new
            {
                name = rule.Info.Name,
                text = rule.Info.Text,
                count = rule.Written,
            })
        );
        WriteList(
            "layers",
            layers.Select(layer => new
            {
                name = layer.Name,
                count = layer.Count,
                features = layer
                    .Features()
                    .Take(MostFeaturesPerLayer)
                    .Select(feature => new object[] { $"{feature.Key}", NumberOf(feature.Geometry) }),
            })
        );
        WriteList(
            "results",
            _results.Select(each =>
                ResultColumns.All.Select(name => (object?)ResultColumns.ValueOf(each.Result, name)?.ToString()).Append(NumberOf(each.Place))
            )
        );
        json.WriteStartArray("shapes");
        foreach (var shape in shapes.Keys)
            WriteShape(json, shape, decimals);
        json.WriteEndArray();
        json.WriteEndObject();

        // A polygon that is the place of a thousand events is stored once.
        int NumberOf(Geometry? shape) =>
            shape is null ? -1
            : shapes.TryGetValue(shape, out int number) ? number
            : shapes[shape] = shapes.Count;

        void WriteList<T>(string name, IEnumerable<T> items)
        {
            json.WritePropertyName(name);
            JsonSerializer.Serialize(json, items);
        }
    }
}
