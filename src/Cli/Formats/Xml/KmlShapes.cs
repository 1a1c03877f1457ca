using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Makes the geometry of KML placemarks.</summary>
internal sealed partial class KmlShapes(SourceFile file)
{
    private readonly bool _needsHeights = file.Layer!.Shape is ShapeKind.Point3D or ShapeKind.Line3D;

    public Geometry? Of(XElement placemark)
    {
        XElement[] shapes =
        [
            .. placemark
                .Descendants()
                .Where(element => element.Name.LocalName is "Point" or "LineString" or "LinearRing" or "Polygon" or "Track" or "Model")
                .Where(element => !element.Ancestors().Any(outer => outer.Name.LocalName is "Polygon" or "Track")),
        ];
        return shapes.Length == 0 ? null : Geometries.Guarded("KML", () => Geometries.Factory.BuildGeometry([.. shapes.Select(ReadShape)]));
    }

    /// <summary>Unless its altitude mode says otherwise, KML lays a shape on the ground, whatever heights it lists.</summary>
    public bool KeepsHeights(XElement shape) =>
        !_needsHeights
        || (shape.Element("altitudeMode") ?? shape.Parent?.Element("altitudeMode"))?.Value.Trim()
            is "absolute"
                or "relativeToGround"
                or "relativeToSeaFloor";

    /// <summary>For a track, whose numbers stand between spaces.</summary>
    public Coordinate CoordinateOf(XElement place, bool keepsHeights) =>
        CoordinateOf(place.Value.Split([' ', ',', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries), keepsHeights);

    [GeneratedRegex(@"\s+,\s*|,\s+")]
    private static partial Regex SpacedComma();

    private static double NumberOf(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw new BadRecordException($"its coordinate {Cell.OfText(text).Quoted()} is not a number");

    private Geometry ReadShape(XElement shape)
    {
        bool keepsHeights = KeepsHeights(shape);
        var factory = Geometries.Factory;
        return shape.Name.LocalName switch
        {
            "Polygon" => factory.CreatePolygon(Rings("outerBoundaryIs").Single(), Rings("innerBoundaryIs")),
            "Point" => factory.CreatePoint(Coordinates(shape).Single()),
            "Track" => factory.CreateLineString([
                .. shape
                    .Elements("coord")
                    .Where(place => !string.IsNullOrWhiteSpace(place.Value))
                    .Select(place => CoordinateOf(place, keepsHeights)),
            ]),
            "Model" => throw new BadRecordException("a <Model> cannot be read; export it as plain placemarks"),
            _ => factory.CreateLineString(Coordinates(shape)),
        };

        // Some writers put several rings in one boundary.
        LinearRing[] Rings(string boundary) =>
            [.. shape.Elements(boundary).Elements("LinearRing").Select(ring => factory.CreateLinearRing(Coordinates(ring)))];

        Coordinate[] Coordinates(XElement holder) =>
            Array.ConvertAll(
                SpacedComma()
                    .Replace(holder.Element("coordinates")?.Value ?? "", ",")
                    .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries),
                tuple => CoordinateOf(tuple.TrimEnd(',').Split(','), keepsHeights)
            );
    }

    private CoordinateZ CoordinateOf(string[] numbers, bool keepsHeights)
    {
        if (numbers.Length is not (2 or 3))
        {
            throw new BadRecordException(
                $"{Cell.OfText(string.Join(',', numbers)).Quoted()} is not a longitude, a latitude and perhaps an altitude"
            );
        }

        var place = new CoordinateZ(NumberOf(numbers[0]), NumberOf(numbers[1]), numbers.Length == 3 ? NumberOf(numbers[2]) : double.NaN);
        if (keepsHeights)
            return place;

        if (place.Z is not (0 or double.NaN))
        {
            file.Warn(
                "some shapes are clamped to the ground, so their altitude is taken as 0. To keep it, "
                    + "give them <altitudeMode>absolute</altitudeMode>."
            );
        }

        place.Z = 0;
        return place;
    }
}
