using System.Runtime.InteropServices;

namespace TopologyDsl.Cli;

/// <summary>The functions of GDAL's C interface that the tool uses. Text that GDAL owns comes back as a pointer.</summary>
internal static partial class Gdal
{
    public const uint VectorsWithErrors = 0x04 | 0x40;
    public const int Failure = 3;
    public const int LittleEndian = 1;

    private const string Library = NativeLibraries.Gdal;

    [LibraryImport(Library, EntryPoint = "GDALAllRegister")]
    public static partial void RegisterDrivers();

    [LibraryImport(Library, EntryPoint = "CPLSetErrorHandler")]
    public static partial nint SetErrorHandler(nint handler);

    [LibraryImport(Library, EntryPoint = "CPLErrorReset")]
    public static partial void ResetError();

    [LibraryImport(Library, EntryPoint = "CPLGetLastErrorType")]
    public static partial int LastErrorType();

    [LibraryImport(Library, EntryPoint = "CPLGetLastErrorMsg")]
    public static partial nint LastErrorMessage();

    [LibraryImport(Library, EntryPoint = "VSIFree")]
    public static partial void Free(nint memory);

    [LibraryImport(Library, EntryPoint = "GDALOpenEx", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Open(string path, uint flags, string?[] drivers, nint options, nint siblings);

    [LibraryImport(Library, EntryPoint = "GDALClose")]
    public static partial void Close(nint dataset);

    [LibraryImport(Library, EntryPoint = "GDALDatasetGetLayerCount")]
    public static partial int LayerCount(nint dataset);

    [LibraryImport(Library, EntryPoint = "GDALDatasetGetLayer")]
    public static partial nint LayerAt(nint dataset, int index);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetName")]
    public static partial nint LayerName(nint layer);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetFIDColumn")]
    public static partial nint KeyColumn(nint layer);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetFeatureCount")]
    public static partial long FeatureCount(nint layer, int force);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetSpatialRef")]
    public static partial nint SystemOf(nint layer);

    [LibraryImport(Library, EntryPoint = "OSRExportToWktEx", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int ExportSystem(nint system, out nint text, string?[] options);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetLayerDefn")]
    public static partial nint DefinitionOf(nint layer);

    [LibraryImport(Library, EntryPoint = "OGR_FD_GetFieldCount")]
    public static partial int FieldCount(nint definition);

    [LibraryImport(Library, EntryPoint = "OGR_FD_GetFieldDefn")]
    public static partial nint FieldAt(nint definition, int index);

    [LibraryImport(Library, EntryPoint = "OGR_Fld_GetNameRef")]
    public static partial nint FieldName(nint field);

    [LibraryImport(Library, EntryPoint = "OGR_Fld_GetType")]
    public static partial int FieldType(nint field);

    [LibraryImport(Library, EntryPoint = "OGR_Fld_GetSubType")]
    public static partial int FieldSubtype(nint field);

    [LibraryImport(Library, EntryPoint = "OGR_L_GetNextFeature")]
    public static partial nint NextFeature(nint layer);

    [LibraryImport(Library, EntryPoint = "OGR_F_Destroy")]
    public static partial void DestroyFeature(nint feature);

    [LibraryImport(Library, EntryPoint = "OGR_F_GetFID")]
    public static partial long KeyOf(nint feature);

    [LibraryImport(Library, EntryPoint = "OGR_F_IsFieldSetAndNotNull")]
    public static partial int HasValue(nint feature, int field);

    [LibraryImport(Library, EntryPoint = "OGR_F_GetFieldAsInteger64")]
    public static partial long IntegerAt(nint feature, int field);

    [LibraryImport(Library, EntryPoint = "OGR_F_GetFieldAsDouble")]
    public static partial double RealAt(nint feature, int field);

    [LibraryImport(Library, EntryPoint = "OGR_F_GetFieldAsString")]
    public static partial nint TextAt(nint feature, int field);

    [LibraryImport(Library, EntryPoint = "OGR_F_GetGeometryRef")]
    public static partial nint GeometryOf(nint feature);

    [LibraryImport(Library, EntryPoint = "OGR_G_WkbSize")]
    public static partial int WkbSize(nint geometry);

    [LibraryImport(Library, EntryPoint = "OGR_G_ExportToIsoWkb")]
    public static partial int ExportWkb(nint geometry, int byteOrder, Span<byte> bytes);

    [LibraryImport(Library, EntryPoint = "GDALVectorTranslateOptionsNew", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CreateTranslation(string?[] arguments, nint forProgram);

    [LibraryImport(Library, EntryPoint = "GDALVectorTranslateOptionsFree")]
    public static partial void DestroyTranslation(nint options);

    [LibraryImport(Library, EntryPoint = "GDALVectorTranslate", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Translate(string path, nint target, int sourceCount, ref nint sources, nint options, nint usageError);
}
