using System.Text.RegularExpressions;
using System.Xml.Linq;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.KML;

namespace TopologyDsl.Cli;

/// <summary>
/// The placemarks of a KML file, with their extended data. Their names are their ids, if they have no others and no two are alike.
/// </summary>
internal static partial class KmlRecords
{
    private static readonly string[] Shapes = ["Point", "LineString", "LinearRing", "Polygon"];

    public static IEnumerable<XmlRecord> Read(XElement root, SourceFile file)
    {
        XElement[] placemarks = [.. root.Descendants("Placemark")];
        bool namesAreIds =
            file.Layer!.KeyType == typeof(string)
            && (file.IsFeed || placemarks.Select(NameOf).OfType<string>().Distinct().Count() == placemarks.Length);
        foreach (var placemark in placemarks)
        {
            (string Name, object? Value)[] values =
            [
                ("name", NameOf(placemark)),
                ("description", placemark.Element("description")?.Value.Trim()),
                ("when", placemark.Element("TimeStamp")?.Element("when")?.Value),
                .. placemark
                    .Descendants()
                    .Where(data => data.Name.LocalName is "Data" or "SimpleData")
                    .Select(data => (data.Attribute("name")?.Value ?? "", (object?)(data.Element("value") ?? data).Value.Trim())),
            ];
            bool hasIdValue = values.Any(value => ColumnNames.Plain(value.Name) == "id");
            string? id =
                hasIdValue ? null
                : namesAreIds ? NameOf(placemark)
                : file.Layer.KeyType == typeof(string) ? placemark.Attribute("id")?.Value
                : null;
            var time = DateTimeOffset.TryParse(
                values[2].Value as string,
                null,
                System.Globalization.DateTimeStyles.AssumeUniversal,
                out var stamped
            )
                ? stamped
                : (DateTimeOffset?)null;
            yield return new($"placemark on {placemark.Annotation<string>()}", id, time, () => GeometryOf(placemark), values);
        }
    }

    private static string? NameOf(XElement placemark) => placemark.Element("name")?.Value.Trim() is { Length: > 0 } name ? name : null;

    private static Geometry? GeometryOf(XElement placemark)
    {
        if (placemark.Descendants().FirstOrDefault(element => element.Name.LocalName is "Track" or "Model") is { } other)
            throw new BadRecordException($"a <{other.Name}> cannot be read; export it as GPX or as plain placemarks");

        XElement[] shapes =
        [
            .. placemark.Descendants().Where(element => Shapes.Contains(element.Name.LocalName) && !element.Ancestors("Polygon").Any()),
        ];
        return shapes.Length == 0 ? null : Geometries.Guarded("KML", () => Geometries.Factory.BuildGeometry([.. shapes.Select(ReadShape)]));
    }

    /// <summary>
    /// The library reads the coordinates. Polygons are put together here, because some writers put several rings in one boundary.
    /// </summary>
    private static Geometry ReadShape(XElement shape)
    {
        if (shape.Name == "Polygon")
            return Geometries.Factory.CreatePolygon(Rings("outerBoundaryIs").Single(), Rings("innerBoundaryIs"));

        string kind = shape.Name == "Point" ? "Point" : "LineString";
        string coordinates = Spaces().Replace(SpacedComma().Replace(shape.Element("coordinates")?.Value ?? "", ","), " ").Trim();
        return new KMLReader(Geometries.Factory).Read(
            new XElement(kind, new XElement("coordinates", coordinates)).ToString(SaveOptions.DisableFormatting)
        );

        LinearRing[] Rings(string boundary) =>
            [
                .. shape
                    .Elements(boundary)
                    .Elements("LinearRing")
                    .Select(ring => Geometries.Factory.CreateLinearRing(ReadShape(ring).Coordinates)),
            ];
    }

    [GeneratedRegex(@"\s*,\s*")]
    private static partial Regex SpacedComma();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
