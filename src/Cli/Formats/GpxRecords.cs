using System.Xml;
using System.Xml.Linq;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace TopologyDsl.Cli;

/// <summary>As a feed, each track is one moving point. As a layer, tracks and routes are lines and waypoints are points.</summary>
internal static class GpxRecords
{
    private static readonly XNamespace Gpx11 = "http://www.topografix.com/GPX/1/1";

    public static IEnumerable<XmlRecord> Read(XElement root, SourceFile file)
    {
        var gpx = Parse(root, file);
        (string? Name, GpxWaypoint[][] Segments)[] tracks =
        [
            .. gpx.Tracks.Select(track => (track.Name, track.Segments.Select(segment => segment.Waypoints.ToArray()).ToArray())),
            .. gpx.Routes.Select(route => (route.Name, new[] { route.Waypoints.ToArray() })),
        ];
        bool namesAreIds = AreIds(tracks.Select(track => track.Name));
        if (file.IsFeed && tracks.Length > 0)
        {
            // Several files, each with one unnamed track, are several objects.
            string fileName = Path.GetFileNameWithoutExtension(file.Path);
            return tracks.SelectMany(
                (track, i) =>
                    track
                        .Segments.SelectMany(points => points)
                        .Select(
                            (point, j) =>
                                Record(
                                    $"track {i + 1}, point {j + 1}",
                                    file.Layer!.KeyType == typeof(string)
                                        ? track.Name ?? (tracks.Length == 1 ? fileName : $"{fileName}-{i + 1}")
                                        : $"{i + 1}",
                                    point
                                )
                        )
            );
        }

        if (!file.Layer!.HoldsPoints)
        {
            return tracks.Select(
                (track, i) =>
                    new XmlRecord(
                        $"track {i + 1}",
                        namesAreIds ? track.Name : null,
                        null,
                        () =>
                            Geometries.Factory.CreateMultiLineString([
                                .. track
                                    .Segments.Where(points => points.Length > 1)
                                    .Select(points => Geometries.Factory.CreateLineString([.. points.Select(CoordinateOf)])),
                            ]),
                        [("name", track.Name)]
                    )
            );
        }

        GpxWaypoint[] waypoints =
            gpx.Waypoints.Count > 0 ? [.. gpx.Waypoints] : [.. tracks.SelectMany(track => track.Segments).SelectMany(points => points)];
        namesAreIds = AreIds(waypoints.Select(point => point.Name));
        return waypoints.Select((point, i) => Record($"point {i + 1}", namesAreIds ? point.Name : null, point));

        bool AreIds(IEnumerable<string?> names) =>
            file.Layer!.KeyType == typeof(string) && names.OfType<string>().Distinct().Count() == names.Count();
    }

    private static GpxFile Parse(XElement root, SourceFile file)
    {
        // The library takes only GPX 1.1, and checks parts that no rule reads.
        root.Descendants().Where(element => element.Name.LocalName is "metadata" or "link" or "extensions").Remove();
        foreach (var element in root.DescendantsAndSelf())
            element.Name = Gpx11 + element.Name.LocalName;
        try
        {
            return GpxFile.ReadFrom(
                root.CreateReader(),
                new()
                {
                    IgnoreVersionAttribute = true,
                    DefaultCreatorIfMissing = "unknown",
                    IgnoreUnexpectedChildrenOfTopLevelElement = true,
                    TimeZoneInfo = TimeZoneInfo.Utc,
                }
            );
        }
        catch (Exception fault) when (fault is XmlException or ArgumentException or FormatException or OverflowException)
        {
            throw new UserException($"{file.Path}: it is not good GPX. {fault.Message}");
        }
    }

    private static Coordinate CoordinateOf(GpxWaypoint point) =>
        new CoordinateZ(point.Longitude, point.Latitude, point.ElevationInMeters ?? double.NaN);

    private static XmlRecord Record(string place, string? id, GpxWaypoint point) =>
        new(
            place,
            id,
            point.TimestampUtc is { } time ? new(time.Ticks, TimeSpan.Zero) : null,
            () => new Point(CoordinateOf(point)),
            [
                ("name", point.Name),
                ("ele", point.ElevationInMeters),
                ("desc", point.Description),
                ("type", point.Classification),
                ("hdop", point.HorizontalDilutionOfPrecision),
            ]
        );
}
