using System.Globalization;
using System.Xml.Linq;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>As a feed, each track is one moving point. As a layer, tracks and routes are lines and waypoints are points.</summary>
internal sealed class GpxRecords(SourceFile file, Func<XmlCursor> open)
{
    private readonly bool _hasTextKeys = file.Layer!.KeyType == typeof(string);

    public IEnumerable<XmlRecord> Read()
    {
        var outline = file.Remember(ReadOutline);
        if (file.IsFeed && outline.Paths.Count > 0)
            return Fixes(outline);
        return file.Layer!.HoldsPoints || (file.Layer.Shape == ShapeKind.Geometry && outline.Paths.Count == 0)
            ? Points(outline)
            : Lines(outline);
    }

    private static string? NameOf(XElement point) => point.Element("name")?.Value;

    private static CoordinateZ CoordinateOf(XElement point) =>
        new(
            NumberOf(point.Attribute("lon")?.Value, "lon"),
            NumberOf(point.Attribute("lat")?.Value, "lat"),
            point.Element("ele")?.Value is { } height && !string.IsNullOrWhiteSpace(height) ? NumberOf(height, "ele") : double.NaN
        );

    private static double NumberOf(string? text, string name) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw new BadRecordException($"its {name}, '{text}', is not a number");

    /// <summary>Whatever a device has put in the extensions is a value too, but GPX's own come last and so win.</summary>
    private static XmlRecord Record(RecordPlace place, string? id, XElement point) =>
        new(
            place,
            id,
            point.Element("time")?.Value,
            () => new Point(CoordinateOf(point)),
            point
                .Elements("extensions")
                .Descendants()
                .Concat(point.Elements())
                .Where(value => !value.HasElements && value.Name.LocalName is not ("time" or "extensions" or "link"))
                .Select(value => (value.Name.LocalName, (string?)value.Value))
        );

    private IEnumerable<XmlRecord> Fixes(Outline outline)
    {
        // Several files, each with one unnamed track, are several objects.
        string[] ids =
        [
            .. outline.Paths.Select(path =>
                _hasTextKeys
                    ? path.Name ?? (outline.Paths.Count == 1 ? file.Stem : $"{file.Stem}-{outline.NumberOf(path)}")
                    : $"{outline.NumberOf(path)}"
            ),
        ];
        return Walk().Where(point => point.Path >= 0).Select(point => Record(new("line", point.Line), ids[point.Path], point.Element));
    }

    private IEnumerable<XmlRecord> Points(Outline outline)
    {
        var points = () => Walk().Where(point => point.Path < 0 == outline.HasWaypoints);
        bool namesAreIds = _hasTextKeys && file.Remember(() => new UniqueNames(points().Select(point => NameOf(point.Element)))).AreIds;
        return points().Select(point => Record(new("line", point.Line), namesAreIds ? NameOf(point.Element) : null, point.Element));
    }

    private IEnumerable<XmlRecord> Lines(Outline outline)
    {
        bool namesAreIds = _hasTextKeys && new UniqueNames(outline.Paths.Select(path => path.Name)).AreIds;
        foreach (bool routes in outline.Paths.Select(path => path.IsRoute).Distinct().Order())
        {
            using var points = Walk().Where(point => point.Path >= 0 && outline.Paths[point.Path].IsRoute == routes).GetEnumerator();
            bool hasMore = points.MoveNext();
            foreach (var (index, path) in outline.Paths.Index().Where(each => each.Item.IsRoute == routes))
            {
                List<Visit> ofPath = [];
                for (; hasMore && points.Current.Path == index; hasMore = points.MoveNext())
                    ofPath.Add(points.Current);

                var segments = ofPath
                    .GroupBy(point => point.Segment, point => CoordinateOf(point.Element))
                    .Where(segment => segment.Count() > 1);
                yield return new(
                    new("track", outline.NumberOf(path)),
                    namesAreIds ? path.Name : null,
                    null,
                    () =>
                        Geometries.Factory.CreateMultiLineString([
                            .. segments.Select(segment => Geometries.Factory.CreateLineString([.. segment])),
                        ]),
                    [("name", path.Name)]
                );
            }
        }
    }

    private Outline ReadOutline()
    {
        var outline = new Outline();
        using var cursor = open();
        for (bool inPath = false; cursor.NextElement();)
        {
            if (cursor.Depth == 1)
            {
                inPath = cursor.Name is "trk" or "rte";
                outline.HasWaypoints |= cursor.Name == "wpt";
                if (inPath)
                    outline.Add(isRoute: cursor.Name == "rte");
            }
            else if (inPath && cursor is { Depth: 2, Name: "name" })
            {
                outline.Paths[^1].Name = cursor.Load().Value is { Length: > 0 } name ? name : null;
            }
        }
        return outline;
    }

    private IEnumerable<Visit> Walk()
    {
        using var cursor = open();
        int path = -1;
        int segment = 0;
        while (cursor.NextElement())
        {
            if (cursor is { Depth: 1, Name: "trk" or "rte" })
                path++;
            else if (cursor.Name == "trkseg")
                segment++;
            else if (cursor is { Depth: 1, Name: "wpt" } or { Depth: 2 or 3, Name: "trkpt" or "rtept" })
                yield return new(cursor.Name == "wpt" ? -1 : path, segment, cursor.Line, cursor.Load());
        }
    }

    /// <param name="Path">The track or route; -1 for a waypoint.</param>
    private readonly record struct Visit(int Path, int Segment, int Line, XElement Element);

    private sealed record TrackOrRoute(bool IsRoute, int NumberInKind)
    {
        public string? Name { get; set; }
    }

    private sealed class Outline
    {
        private int _tracks;
        private int _routes;

        public List<TrackOrRoute> Paths { get; } = [];

        public bool HasWaypoints { get; set; }

        public void Add(bool isRoute) => Paths.Add(new(isRoute, isRoute ? ++_routes : ++_tracks));

        /// <summary>Tracks are numbered first.</summary>
        public int NumberOf(TrackOrRoute path) => path.NumberInKind + (path.IsRoute ? _tracks : 0);
    }
}
