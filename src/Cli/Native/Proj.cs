using System.Runtime.InteropServices;

namespace TopologyDsl.Cli;

/// <summary>The functions of PROJ's C interface that the tool uses. Text that PROJ owns comes back as a pointer.</summary>
internal static partial class Proj
{
    public const int Geographic2D = 12;
    public const int Geographic3D = 13;
    public const int Projected = 15;
    public const int Compound = 16;
    public const int Bound = 19;
    public const int EquivalentButForAxisOrder = 2;
    public const int Wkt2 = 2;
    public const int GdalWkt = 4;
    public const int EsriWkt = 5;

    private const string Library = NativeLibraries.Proj;

    [LibraryImport(Library, EntryPoint = "proj_context_create")]
    public static partial nint CreateContext();

    [LibraryImport(Library, EntryPoint = "proj_context_destroy")]
    public static partial void DestroyContext(nint context);

    [LibraryImport(Library, EntryPoint = "proj_log_level")]
    public static partial int SetLogLevel(nint context, int level);

    [LibraryImport(Library, EntryPoint = "proj_context_get_database_path")]
    public static partial nint DatabasePath(nint context);

    [LibraryImport(Library, EntryPoint = "proj_context_set_search_paths", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void SetSearchPaths(nint context, int count, string[] paths);

    [LibraryImport(Library, EntryPoint = "proj_create", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Create(nint context, string definition);

    [LibraryImport(Library, EntryPoint = "proj_destroy")]
    public static partial void Destroy(nint item);

    [LibraryImport(Library, EntryPoint = "proj_get_type")]
    public static partial int TypeOf(nint item);

    [LibraryImport(Library, EntryPoint = "proj_get_name")]
    public static partial nint NameOf(nint item);

    [LibraryImport(Library, EntryPoint = "proj_get_id_auth_name")]
    public static partial nint AuthorityOf(nint item, int index);

    [LibraryImport(Library, EntryPoint = "proj_get_id_code")]
    public static partial nint CodeOf(nint item, int index);

    [LibraryImport(Library, EntryPoint = "proj_get_source_crs")]
    public static partial nint SourceOf(nint context, nint item);

    [LibraryImport(Library, EntryPoint = "proj_crs_get_sub_crs")]
    public static partial nint PartOf(nint context, nint system, int index);

    [LibraryImport(Library, EntryPoint = "proj_crs_get_coordinate_system")]
    public static partial nint AxesOf(nint context, nint system);

    [LibraryImport(Library, EntryPoint = "proj_cs_get_axis_info")]
    public static partial int DescribeAxis(
        nint context,
        nint axes,
        int index,
        nint name,
        nint abbreviation,
        nint direction,
        out double unitFactor,
        nint unitName,
        nint unitAuthority,
        nint unitCode
    );

    [LibraryImport(Library, EntryPoint = "proj_get_area_of_use")]
    public static partial int AreaOfUse(
        nint context,
        nint item,
        out double west,
        out double south,
        out double east,
        out double north,
        nint name
    );

    [LibraryImport(Library, EntryPoint = "proj_identify", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Identify(nint context, nint system, string authority, nint options, out nint confidences);

    [LibraryImport(Library, EntryPoint = "proj_list_get_count")]
    public static partial int CountOf(nint list);

    [LibraryImport(Library, EntryPoint = "proj_list_get")]
    public static partial nint ItemOf(nint context, nint list, int index);

    [LibraryImport(Library, EntryPoint = "proj_list_destroy")]
    public static partial void DestroyList(nint list);

    [LibraryImport(Library, EntryPoint = "proj_int_list_destroy")]
    public static partial void DestroyNumbers(nint numbers);

    [LibraryImport(Library, EntryPoint = "proj_is_equivalent_to_with_ctx")]
    public static partial int AreEquivalent(nint context, nint first, nint second, int criterion);

    [LibraryImport(Library, EntryPoint = "proj_as_wkt", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint AsWkt(nint context, nint item, int dialect, string?[] options);

    [LibraryImport(Library, EntryPoint = "proj_create_crs_to_crs_from_pj", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CreateTransformation(nint context, nint source, nint target, nint area, string?[] options);

    [LibraryImport(Library, EntryPoint = "proj_normalize_for_visualization")]
    public static partial nint WithEastFirst(nint context, nint transformation);

    [LibraryImport(Library, EntryPoint = "proj_trans_generic")]
    public static partial nuint Transform(
        nint transformation,
        int direction,
        ref double x,
        nuint xStride,
        nuint xCount,
        ref double y,
        nuint yStride,
        nuint yCount,
        nint z,
        nuint zStride,
        nuint zCount,
        nint time,
        nuint timeStride,
        nuint timeCount
    );

    [LibraryImport(Library, EntryPoint = "proj_errno_reset")]
    public static partial int ResetError(nint transformation);

    [LibraryImport(Library, EntryPoint = "proj_trans_get_last_used_operation")]
    public static partial nint LastOperation(nint transformation);

    [LibraryImport(Library, EntryPoint = "proj_coordoperation_get_accuracy")]
    public static partial double AccuracyOf(nint context, nint operation);
}
