using System.Xml;
using System.Xml.Linq;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A waypoint, track point or placemark. Its geometry is read late, so that a bad one spoils only its own record.</summary>
internal sealed record XmlRecord(
    string Place,
    string? Id,
    DateTimeOffset? Time,
    Func<Geometry?> ReadGeometry,
    IEnumerable<(string Name, object? Value)> Values
);

/// <summary>GPX and KML. They are read whole, because their tracks lie one after another and a feed must be in time order.</summary>
internal sealed class XmlSource : NamedValueSource
{
    private const int LongestFile = 256 << 20,
        MostNesting = 200;

    private readonly XmlRecord[] _records;
    private int _index = -1;

    private XmlSource(SourceFile file, XElement root)
        : base(file.Path)
    {
        CoordinateSystem = "EPSG:4326";
        var records = root.Name.LocalName.ToLowerInvariant() switch
        {
            "gpx" => GpxRecords.Read(root, file),
            "kml" or "document" => KmlRecords.Read(root, file),
            var other => throw Unreadable($"it is XML (<{other}>), but neither GPX nor KML."),
        };
        _records = file.IsFeed ? [.. records.OrderBy(record => record.Time)] : [.. records];
    }

    public override RecordPlace Place => new(_records[_index].Place);

    public override double? Progress => (_index + 1.0) / Math.Max(1, _records.Length);

    public static XmlSource Open(SourceFile file, TextInput text)
    {
        try
        {
            using var reader = XmlReader.Create(
                SkipSpace(text),
                new()
                {
                    DtdProcessing = DtdProcessing.Ignore,
                    MaxCharactersInDocument = LongestFile,
                    CloseInput = true,
                }
            );
            return new(file, LoadWithoutNamespaces(reader));
        }
        catch (XmlException fault)
        {
            throw new UserException($"{file.Path}: it is not good XML, or is cut short. {fault.Message}");
        }
    }

    public override bool MoveNext()
    {
        if (_index + 1 == _records.Length)
            return false;

        var record = _records[++_index];
        BeginRecord();
        Set(Role.Id, record.Id);
        Set(Role.Time, record.Time);
        foreach (var (name, value) in record.Values.Where(each => each.Value is not null))
            Set(name, value);
        return true;
    }

    public override Geometry? ReadGeometry() => _records[_index].ReadGeometry();

    private static TextInput SkipSpace(TextInput text)
    {
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
            text.Read();
        return text;
    }

    /// <summary>Versions and vendors differ in their namespaces far more than in their elements. Each element remembers its line.</summary>
    private static XElement LoadWithoutNamespaces(XmlReader reader)
    {
        XElement holder = new("holder"),
            current = holder;
        while (reader.Read())
        {
            if (reader.Depth > MostNesting)
                throw new XmlException($"Its elements are nested more than {MostNesting} deep.");
            if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                current.Add(reader.Value);
            else if (reader.NodeType == XmlNodeType.EndElement)
                current = current.Parent!;
            if (reader.NodeType != XmlNodeType.Element)
                continue;

            var (element, isEmpty) = (new XElement(reader.LocalName), reader.IsEmptyElement);
            element.AddAnnotation($"line {((IXmlLineInfo)reader).LineNumber}");
            while (reader.MoveToNextAttribute())
            {
                element.SetAttributeValue(
                    reader.LocalName,
                    reader.NamespaceURI.Length == 0 ? reader.Value.Trim() : element.Attribute(reader.LocalName)?.Value
                );
            }

            current.Add(element);
            current = isEmpty ? current : element;
        }

        return holder.Elements().Single();
    }
}
