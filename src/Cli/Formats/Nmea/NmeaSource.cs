using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>An NMEA 0183 log. As a feed it is one moving point, and as a layer its fixes or the line through them.</summary>
internal sealed partial class NmeaSource : NamedValueSource
{
    private const int MostFixesBeforeDate = 100_000;
    private const int MostDamagedLinesNamed = 3;

    private readonly SourceFile _file;
    private readonly TextInput _text;
    private readonly IEnumerator<NmeaFix> _fixes;
    private Geometry? _geometry;
    private long _line;
    private long _damaged;

    public NmeaSource(SourceFile file, TextInput text)
        : base(file.Path)
    {
        _file = file;
        _text = text;
        _fixes = (file.IsFeed ? Dated(Instants()) : Instants()).Where(fix => fix.Position is not null).GetEnumerator();
        CoordinateSystem = SystemText.Wgs84;
    }

    public override RecordPlace Place => new("line", _line);

    public override double? Progress => _text.Progress;

    /// <summary>Loggers may put a time or a label before each sentence.</summary>
    public static bool Starts(string text) => FirstSentence().IsMatch(text);

    public override bool MoveNext()
    {
        if (!_fixes.MoveNext())
            return false;

        var fix = _fixes.Current;
        bool isLine = !_file.IsFeed && _file.Layer!.Shape is (ShapeKind.Line or ShapeKind.Line3D);
        BeginRecord();
        _line = fix.Line;
        _geometry = isLine ? ReadLine() : new Point(CoordinateOf(fix));
        if (_file.IsFeed || isLine)
            Set(Role.Id, _file.Layer!.KeyType == typeof(string) ? _file.Stem : "1");
        Set(Role.Time, fix.Date + fix.TimeOfDay);
        foreach (var (name, value) in fix.Values.Where(each => each.Value is not null))
            Set(name, value);
        return true;
    }

    public override Geometry? ReadGeometry() => _geometry;

    public override void Dispose()
    {
        _fixes.Dispose();
        _text.Dispose();
        base.Dispose();
    }

    private static CoordinateZ CoordinateOf(NmeaFix fix) =>
        new(fix.Position!.X, fix.Position.Y, fix.Values.GetValueOrDefault("altitude") ?? double.NaN);

    /// <exception cref="FormatException">The checksum is wrong.</exception>
    private static string[] FieldsOf(ReadOnlySpan<char> sentence)
    {
        if (sentence.IndexOf('*') is >= 0 and var star)
        {
            int sum = 0;
            foreach (char c in sentence[..star])
                sum ^= c;
            if (!sentence[(star + 1)..].StartsWith($"{sum:X2}", StringComparison.OrdinalIgnoreCase))
                throw new FormatException("The checksum is wrong.");
            sentence = sentence[..star];
        }
        return sentence.Trim().ToString().Split(',');
    }

    [GeneratedRegex(@"(?:^|[\r\n])(?:NMEA,|[^,\r\n]{0,40})\$[A-Z]{2}(?:RMC|GGA|GNS|GLL|GSA|GSV|VTG|ZDA|TXT),")]
    private static partial Regex FirstSentence();

    private LineString ReadLine()
    {
        List<Coordinate> points = [CoordinateOf(_fixes.Current)];
        while (_fixes.MoveNext())
            points.Add(CoordinateOf(_fixes.Current));
        return points.Count > 1 ? Geometries.Factory.CreateLineString([.. points]) : LineString.Empty;
    }

    private IEnumerable<NmeaFix> Instants()
    {
        NmeaFix? open = null;
        var lines = new JsonCursor(_text);
        for (long number = 1; NextLine(lines) is { } line; number++)
        {
            foreach (string sentence in line.Split('$').Skip(1))
            {
                var fix = Take(sentence, open, number);
                if (open is not null && fix != open)
                    yield return open;
                open = fix;
            }
        }

        if (open is not null)
            yield return open;
        if (_damaged > MostDamagedLinesNamed)
            _file.Warn($"{_damaged:N0} damaged sentences were passed over in all.");
    }

    private string? NextLine(JsonCursor lines)
    {
        try
        {
            return lines.TryReadLine(out var line) ? Encoding.UTF8.GetString(line) : null;
        }
        catch (JsonException)
        {
            throw Unreadable($"a line is longer than {JsonCursor.LongestValue >> 20} MB.");
        }
    }

    /// <summary>A serial line garbles a sentence now and then, and its checksum is there so that it can be left out.</summary>
    /// <returns>The fix that is open afterwards.</returns>
    private NmeaFix? Take(string sentence, NmeaFix? open, long line)
    {
        try
        {
            string[] fields = FieldsOf(sentence);
            if (NmeaFix.TimeIn(fields) is not { } time)
                return open;

            var fix = open?.TimeOfDay == time ? open : new(time, line);
            fix.Add(fields);
            return fix;
        }
        catch (FormatException fault)
        {
            if (++_damaged <= MostDamagedLinesNamed)
                _file.Warn($"a damaged sentence on line {line} is passed over. {fault.Message}");
            return open;
        }
    }

    /// <summary>Only some sentences have a date. The others take that of their neighbours, across midnight if need be.</summary>
    private IEnumerable<NmeaFix> Dated(IEnumerable<NmeaFix> fixes)
    {
        Queue<NmeaFix> waiting = [];
        NmeaFix? dated = null;
        foreach (var fix in fixes)
        {
            if (fix.Date is not null)
                dated = fix;
            if (fix.Position is not null)
                waiting.Enqueue(fix);
            if (dated is null && waiting.Count > MostFixesBeforeDate)
                break;

            while (dated is not null && waiting.TryDequeue(out var next))
            {
                next.Date ??= dated.Date!.Value.AddDays(Math.Round((dated.TimeOfDay - next.TimeOfDay).TotalDays));
                dated = next;
                yield return next;
            }
        }

        if (waiting.Count > 0)
            throw Unreadable("its fixes have no date, which takes RMC or ZDA sentences. It can still be read with --layer.");
    }
}
