using System.Xml.Linq;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>
/// The placemarks of a KML file, with their extended data. Their names are their ids, if they have no others and no two are alike.
/// </summary>
internal sealed class KmlRecords(SourceFile file, Func<XmlCursor> open)
{
    private readonly KmlShapes _shapes = new(file);
    private readonly bool _hasTextKeys = file.Layer!.KeyType == typeof(string);
    private int _tracks;

    public IEnumerable<XmlRecord> Read()
    {
        bool namesAreIds = _hasTextKeys && (file.IsFeed || file.Remember(() => new UniqueNames(Names())).AreIds);
        using var cursor = open();
        while (cursor.NextElement())
        {
            if (cursor.Name == "NetworkLink")
                file.Warn("it links to other KML, which is not read.");
            if (cursor.Name != "Placemark")
                continue;

            var place = new RecordPlace("placemark on line", cursor.Line);
            foreach (var record in RecordsOf(cursor.Load(), place, namesAreIds))
                yield return record;
        }
    }

    private static string? NameIn(XElement? name) => name?.Value.Trim() is { Length: > 0 } text ? text : null;

    private IEnumerable<string?> Names()
    {
        using var cursor = open();
        int? depthOfUnnamed = null;
        while (cursor.NextElement())
        {
            if (cursor.Depth <= depthOfUnnamed)
                break;

            if (cursor.Name == "Placemark")
            {
                depthOfUnnamed = cursor.Depth;
            }
            else if (cursor.Name == "name" && cursor.Depth == depthOfUnnamed + 1)
            {
                depthOfUnnamed = null;
                yield return NameIn(cursor.Load());
            }
        }
        if (depthOfUnnamed is not null)
            yield return null;
    }

    private IEnumerable<XmlRecord> RecordsOf(XElement placemark, RecordPlace place, bool namesAreIds)
    {
        string? name = NameIn(placemark.Element("name"));
        string? time = placemark.Element("TimeStamp")?.Element("when")?.Value;
        (string Name, string? Value)[] values =
        [
            ("name", name),
            ("description", placemark.Element("description")?.Value.Trim()),
            ("when", time),
            .. placemark
                .Descendants()
                .Where(data => data.Name.LocalName is "Data" or "SimpleData")
                .Select(data => (data.Attribute("name")?.Value ?? "", (string?)(data.Element("value") ?? data).Value.Trim())),
        ];
        bool hasIdValue = values.Any(value => ColumnNames.Plain(value.Name) == "id");
        string? id = null;
        if (_hasTextKeys && !hasIdValue)
            id = namesAreIds ? name : placemark.Attribute("id")?.Value;

        XElement[] tracks = [.. placemark.Descendants("Track")];
        bool takesFixes = file.Layer!.HoldsPoints || (file.IsFeed && file.Layer.Shape == ShapeKind.Geometry);
        if (tracks.Length == 0 || !takesFixes)
            return [new(place, id, time, () => _shapes.Of(placemark), values)];

        _tracks++;
        string unnamed = !_hasTextKeys
            ? $"{_tracks}"
            : placemark.Attribute("id")?.Value ?? (_tracks == 1 ? file.Stem : $"{file.Stem}-{_tracks}");
        string? idOfFixes = file.IsFeed && !hasIdValue ? id ?? unnamed : null;
        return tracks.SelectMany(track => Fixes(track, place, idOfFixes, values));
    }

    /// <summary>A track holds its times, places and values as lists side by side. An empty place is a time with no fix.</summary>
    private IEnumerable<XmlRecord> Fixes(XElement track, RecordPlace place, string? id, (string, string?)[] shared)
    {
        XElement[] times = [.. track.Elements("when")];
        XElement[] places = [.. track.Elements("coord")];
        if (times.Length != places.Length && (file.IsFeed || times.Length > 0))
        {
            return
            [
                new(
                    place,
                    id,
                    null,
                    () =>
                        throw new BadRecordException(
                            $"its track has {Counts.Of(times.Length, "time")} but {Counts.Of(places.Length, "place")}"
                        ),
                    shared
                ),
            ];
        }

        var lists = track
            .Descendants("SimpleArrayData")
            .Select(list => (Name: list.Attribute("name")?.Value ?? "", Values: list.Elements("value").ToArray()))
            .ToArray();
        bool keepsHeights = _shapes.KeepsHeights(track);
        return from i in Enumerable.Range(0, places.Length)
               where !string.IsNullOrWhiteSpace(places[i].Value)
               select new XmlRecord(
                   place,
                   id,
                   times.ElementAtOrDefault(i)?.Value,
                   () => new Point(_shapes.CoordinateOf(places[i], keepsHeights)),
                   shared.Concat(lists.Select(list => (list.Name, list.Values.ElementAtOrDefault(i)?.Value)))
               );
    }
}
