using System.Globalization;
using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>One layer of a file that GDAL reads for us: FlatGeobuf or a File Geodatabase.</summary>
internal sealed class GdalSource : RecordSource
{
    public const string FlatGeobuf = "FlatGeobuf";
    public const string Geodatabase = "OpenFileGDB";

    private const int IntegerField = 0;
    private const int RealField = 2;
    private const int DateField = 9;
    private const int DateAndTimeField = 11;
    private const int LongField = 12;
    private const int Boolean = 1;

    private readonly GdalDataset _dataset;
    private readonly nint _layer;
    private readonly nint[] _fields;
    private readonly long _count;
    private nint _feature;
    private long _number;

    public GdalSource(SourceFile file, string driver)
        : base(file.Path)
    {
        Driver = driver;
        GdalDataset.Require($"{Path} is {(driver == FlatGeobuf ? FlatGeobuf : "a File Geodatabase")}, which needs");
        try
        {
            _dataset = new(file.Content.Path, driver);
            nint[] layers = _dataset.Layers;
            _layer = layers[file.ChooseTable(Array.ConvertAll(layers, layer => TextAt(Gdal.LayerName(layer))))];
        }
        catch (Exception fault) when (fault is InvalidDataException or UserException)
        {
            _dataset?.Dispose();
            throw fault as UserException ?? Unreadable($"it is damaged or cut short. {fault.Message}");
        }

        nint definition = Gdal.DefinitionOf(_layer);
        _fields = [.. Enumerable.Range(0, Gdal.FieldCount(definition)).Select(index => Gdal.FieldAt(definition, index))];
        _count = Gdal.FeatureCount(_layer, force: 0);
        Columns.AddRange(_fields.Select(each => TextAt(Gdal.FieldName(each))));
        if (TextAt(Gdal.KeyColumn(_layer)) is { Length: > 0 } key && !Columns.Contains(key))
            Columns.Add(key);
        if (Gdal.SystemOf(_layer) is not 0 and var system && Gdal.ExportSystem(system, out nint wkt, ["MULTILINE=NO", null]) == 0)
        {
            CoordinateSystem = TextAt(wkt);
            Gdal.Free(wkt);
        }
    }

    public string Driver { get; }

    public override RecordPlace Place => new("feature", _number);

    public override double? Progress => _count > 0 ? (double)_number / _count : null;

    public override Cell this[int column] => Cell.Of(column == _fields.Length ? Gdal.KeyOf(_feature) : ValueAt(column));

    public override bool MoveNext()
    {
        ReleaseFeature();
        Gdal.ResetError();
        _feature = Gdal.NextFeature(_layer);
        if (GdalDataset.LastError is not null || (_feature == 0 && _number < _count))
            throw new UserException($"{Path}, feature {_number + 1}: the file is damaged or cut short. {GdalDataset.LastError}");
        _number++;
        return _feature != 0;
    }

    public override Geometry? ReadGeometry()
    {
        nint geometry = Gdal.GeometryOf(_feature);
        if (geometry == 0)
            return null;

        byte[] bytes = new byte[Gdal.WkbSize(geometry)];
        return Gdal.ExportWkb(geometry, Gdal.LittleEndian, bytes) == 0
            ? Geometries.FromWkb(bytes)
            : throw new BadRecordException("GDAL cannot give its geometry");
    }

    public override void Dispose()
    {
        ReleaseFeature();
        _dataset.Dispose();
        base.Dispose();
    }

    private static string TextAt(nint text) => Marshal.PtrToStringUTF8(text) ?? "";

    private object? ValueAt(int column)
    {
        if (Gdal.HasValue(_feature, column) == 0)
            return null;

        return Gdal.FieldType(_fields[column]) switch
        {
            IntegerField when Gdal.FieldSubtype(_fields[column]) == Boolean => Gdal.IntegerAt(_feature, column) != 0,
            IntegerField or LongField => Gdal.IntegerAt(_feature, column),
            RealField => Gdal.RealAt(_feature, column),
            DateField
            or DateAndTimeField
                when DateTimeOffset.TryParse(
                    TextAt(Gdal.TextAt(_feature, column)),
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.AssumeUniversal,
                    out var time
                ) => time.ToUniversalTime(),
            _ => TextAt(Gdal.TextAt(_feature, column)),
        };
    }

    private void ReleaseFeature()
    {
        if (_feature != 0)
            Gdal.DestroyFeature(_feature);
        _feature = 0;
    }
}
