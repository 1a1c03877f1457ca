using System.Globalization;
using System.Text;
using System.Xml;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A waypoint, track point or placemark. Its geometry is read late, so that a bad one spoils only its own record.</summary>
internal sealed record XmlRecord(
    RecordPlace Place,
    string? Id,
    string? Time,
    Func<Geometry?> ReadGeometry,
    IEnumerable<(string Name, string? Value)> Values
)
{
    public DateTimeOffset? ParsedTime { get; } =
        DateTimeOffset.TryParse(
            Time,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
            out var time
        )
            ? time
            : null;
}

/// <summary>GPX and KML. A quick first pass finds out whether names can be ids, and the second gives one record at a time.</summary>
internal sealed class XmlSource : NamedValueSource
{
    private const int LongestPipe = 256 << 20;

    private readonly SourceFile _file;
    private readonly string? _piped;
    private readonly IEnumerator<XmlRecord> _records;
    private TextInput _text;

    public XmlSource(SourceFile file, TextInput text)
        : base(file.Path)
    {
        _file = file;
        _text = text;
        using (text)
            _piped = file.CanReopen ? null : ReadWhole(text);
        CoordinateSystem = SystemText.Wgs84;
        _records = Read().GetEnumerator();
    }

    public override RecordPlace Place => _records.Current.Place;

    public override double? Progress => _text.Progress;

    public override bool MoveNext()
    {
        try
        {
            if (!_records.MoveNext())
                return false;
        }
        catch (XmlException fault)
        {
            throw Unreadable($"it is not good XML, or is cut short. {fault.Message}");
        }

        var record = _records.Current;
        BeginRecord();
        Set(Role.Id, record.Id);
        Set(Role.Time, (object?)record.ParsedTime ?? record.Time);
        foreach (var (name, value) in record.Values)
        {
            if (value is not null)
                Set(name, value);
        }
        return true;
    }

    public override Geometry? ReadGeometry() => _records.Current.ReadGeometry();

    public override void Dispose()
    {
        _records.Dispose();
        base.Dispose();
    }

    private IEnumerable<XmlRecord> Read()
    {
        string root;
        using (var cursor = OpenCursor())
            root = cursor.NextElement() ? cursor.Name : "";

        var records = root.ToLowerInvariant() switch
        {
            "gpx" => new GpxRecords(_file, OpenCursor).Read(),
            "kml" or "document" or "folder" => new KmlRecords(_file, OpenCursor).Read(),
            _ => throw Unreadable($"it is XML (<{root}>), but neither GPX nor KML."),
        };

        // Tracks lie one after another, so the order of the file is no order of arrival.
        if (_file.IsFeed && !(_file.CanReopen && _file.Options.SortsFeeds))
            records = records.OrderBy(record => record.ParsedTime);
        foreach (var record in records)
            yield return record;
    }

    private XmlCursor OpenCursor() => new(_piped is null ? _text = _file.Decode(Files.Open(_file.Content.Path)) : new StringReader(_piped));

    private string ReadWhole(TextInput text)
    {
        var whole = new StringBuilder();
        char[] buffer = new char[1 << 14];
        while (text.Read(buffer) is > 0 and var count)
        {
            if (whole.Append(buffer, 0, count).Length > LongestPipe)
                throw Unreadable($"XML from a pipe may have {LongestPipe >> 20} million characters. Give it as a file.");
        }
        return whole.ToString();
    }
}
