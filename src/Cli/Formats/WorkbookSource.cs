using System.Globalization;
using System.IO.Compression;
using System.Xml.Linq;
using MiniExcelLibs;
using MiniExcelLibs.OpenXml;

namespace TopologyDsl.Cli;

/// <summary>One sheet of an .xlsx workbook. As in CSV, a title above the header does no harm.</summary>
internal sealed class WorkbookSource : RecordSource
{
    private const int MostRowsAboveHeader = 50;

    /// <summary>Workbooks from old Macs count their days from 1904.</summary>
    private const int DaysTo1904 = 1462;

    private readonly FileStream _stream;
    private readonly IEnumerator<object?[]> _rows;
    private readonly bool _countsFrom1904;
    private int _number;

    public WorkbookSource(SourceFile file)
        : base(file.Path)
    {
        _stream = Files.Open(file.Content.Path);
        try
        {
            _countsFrom1904 = CountsFrom1904();
            string[] sheets = [.. _stream.GetSheetNames()];
            if (sheets.Length > 1)
                sheets = Array.FindAll(sheets, name => RowsOf(name).Take(MostRowsAboveHeader).Any(row => !IsBlank(row)));

            string sheet = sheets[file.ChooseTable(sheets)];
            var known = file.KnownColumns();
            var (index, header) = RowsOf(sheet)
                .Take(MostRowsAboveHeader)
                .Select(row => Array.ConvertAll(row, value => Cell.Of(value).ToString().Trim()))
                .Index()
                .OrderByDescending(row =>
                    row.Item.Count(name => known.Contains(ColumnNames.Plain(name))) >= 2
                        ? int.MaxValue
                        : row.Item.Count(name => name.Length > 0)
                )
                .FirstOrDefault();
            Columns.AddRange(header ?? throw Unreadable("it is empty."));
            _number = index + 1;
            _rows = RowsOf(sheet).Skip(_number).GetEnumerator();
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            _stream.Dispose();
            throw fault as UserException ?? Damaged(fault);
        }
    }

    public override RecordPlace Place => new("row", _number);

    public override double? Progress => null;

    public override bool HasGeometry => false;

    /// <summary>Numbers are typed, so this is only for those that were entered as text.</summary>
    public override DecimalMark? Decimal => null;

    public override Cell this[int column] =>
        _rows.Current.ElementAtOrDefault(column) switch
        {
            null => default,
            string text => Cell.OfText(text),
            var value => Cell.Of(value),
        };

    public override bool MoveNext()
    {
        try
        {
            while (_rows.MoveNext())
            {
                _number++;
                if (!IsBlank(_rows.Current))
                    return true;
            }
            return false;
        }
        catch (Exception fault) when (UserException.MeansDamage(fault))
        {
            throw Damaged(fault);
        }
    }

    public override void Dispose()
    {
        _rows.Dispose();
        _stream.Dispose();
        base.Dispose();
    }

    private static bool IsBlank(object?[] row) => Array.TrueForAll(row, value => Cell.Of(value).IsBlank);

    /// <summary>The library's cache of strings would be files in the working folder.</summary>
    private IEnumerable<object?[]> RowsOf(string sheet) =>
        _stream
            .Query(useHeaderRow: false, sheet, ExcelType.XLSX, configuration: new OpenXmlConfiguration { EnableSharedStringCache = false })
            .Cast<IDictionary<string, object?>>()
            .Select(row => row.Values.Select(Plain).ToArray());

    private object? Plain(object? value) =>
        value switch
        {
            double number when double.IsInteger(number) && Math.Abs(number) < 1e18 => (long)number,
            DateTime time when time.ToOADate() < 1 => time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            DateTime time when _countsFrom1904 => time.AddDays(DaysTo1904),
            TimeSpan time => time.ToString(),
            _ => value,
        };

    private bool CountsFrom1904()
    {
        using var zip = new ZipArchive(_stream, ZipArchiveMode.Read, leaveOpen: true);
        using var part = zip.GetEntry("xl/workbook.xml")?.Open() ?? throw new InvalidDataException("It has no list of sheets.");
        return XElement.Load(part).Elements().Attributes("date1904").Any(flag => flag.Value is "1" or "true");
    }

    private UserException Damaged(Exception fault) =>
        Unreadable($"it cannot be read as a workbook, and may be damaged or cut short. {fault.Message}");
}
