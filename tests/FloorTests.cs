using Mono.Cecil;
using Mono.Cecil.Cil;

namespace TopologyDsl.Tests;

/// <summary>Reads the compiled assemblies, and finds each type's folder from the source paths in their symbols.</summary>
public class FloorTests
{
    /// <summary>From the ground up. The language's own files are shared with the generator, and know nothing of the runtime.</summary>
    private static readonly string[] RuntimeFloors =
    [
        "Language",
        "Collections",
        "Shapes",
        "Kernels",
        "Features",
        "Indexes",
        "Matching",
        "Evaluation",
        "Snapshots",
        "Api",
    ];

    private static readonly string[] ToolFloors =
    [
        "Shell",
        "Text",
        "Native",
        "Records",
        "Systems",
        "Compiling",
        "Formats",
        "Input",
        "Report",
        "Output",
        "Running",
        "Commands",
        "Program.cs",
    ];

    private static readonly string[] ServerFloors = ["Model", "Storage", "Running", "Devices", "Delivery", "Http", "Api"];

    [Fact]
    public void Each_folder_of_the_server_uses_only_those_below_it() =>
        Assert.Empty(UpwardUses(typeof(Hosting.TopologyServer), ServerFloors));

    [Fact]
    public void Each_folder_of_the_hosts_core_uses_only_those_below_it() =>
        Assert.Empty(UpwardUses(typeof(Hosting.ServerOptions), ["Model", "Json", "Coding", "Playing"]));

    [Fact]
    public void Each_folder_of_the_runtime_uses_only_those_below_it() => Assert.Empty(UpwardUses(typeof(TopologyEngine), RuntimeFloors));

    [Fact]
    public void Each_folder_of_the_tool_uses_only_those_below_it() =>
        Assert.Empty(UpwardUses(typeof(TopologyDsl.Cli.Terminal), ToolFloors));

    [Fact]
    public void Floors_in_the_wrong_order_are_caught_in_bodies_and_in_signatures()
    {
        string[] uses = UpwardUses(typeof(TopologyEngine), [.. RuntimeFloors.Reverse()]);

        Assert.Contains("Evaluator (Evaluation) uses Step (Matching)", uses);
        Assert.Contains("IBoxSource (Features) uses Box (Shapes)", uses);
        Assert.Contains("Reach (Indexes) uses Globe (Shapes)", uses);
    }

    private static string[] UpwardUses(Type member, string[] floors)
    {
        using var module = ModuleDefinition.ReadModule(member.Assembly.Location, new() { ReadSymbols = true });
        var folders = module.Types.Where(IsOurs).ToDictionary(type => type.FullName, FolderOf);
        Assert.DoesNotContain(folders, each => !floors.Contains(each.Value));
        return
        [
            .. (
                from type in module.Types.Where(IsOurs)
                let folder = folders[type.FullName]
                from used in WithNested(type).SelectMany(TypesUsedBy).SelectMany(PartsOf).Select(Outermost)
                let usedFolder = used.Scope == module ? folders.GetValueOrDefault(used.FullName) : null
                where Array.IndexOf(floors, usedFolder) > Array.IndexOf(floors, folder)
                select $"{type.Name} ({folder}) uses {used.Name} ({usedFolder})"
            ).Distinct(),
        ];
    }

    private static bool IsOurs(TypeDefinition type) =>
        type.Namespace.StartsWith("TopologyDsl", StringComparison.Ordinal) || type.Name == "Program";

    private static string FolderOf(TypeDefinition type)
    {
        string[] path = SourcesOf(type).First(source => !source.EndsWith(".g.cs", StringComparison.Ordinal)).Split('/', '\\');
        int project = Array.LastIndexOf(path, "src") + 1;
        return path[project] == "Language" ? "Language" : path[project + 1];
    }

    /// <summary>A type with no code, such as an enum, has no lines in the symbols, and is looked for in the sources.</summary>
    private static IEnumerable<string> SourcesOf(TypeDefinition type)
    {
        var lines = WithNested(type).SelectMany(each => each.Methods).SelectMany(method => method.DebugInformation.SequencePoints);
        string project = type.Module.Assembly.Name.Name switch
        {
            "topo" => "Cli",
            "TopologyDsl.Hosting" => "Hosting",
            "TopologyDsl.Hosting.Core" => "HostingCore",
            _ => "Runtime",
        };
        string declaration = $@"(?m)^(public|internal) [\w ]*\b{type.Name.Split('`')[0]}\b";
        var declaring = new[] { project, "Language" }
            .SelectMany(folder =>
                Directory.EnumerateFiles(Path.Combine(Repository.Root, "src", folder), "*.cs", SearchOption.AllDirectories)
            )
            .Where(file => System.Text.RegularExpressions.Regex.IsMatch(File.ReadAllText(file), declaration + @"\s*[<({:;\n]"));
        return lines.Select(line => line.Document.Url).Concat(declaring);
    }

    private static IEnumerable<TypeDefinition> WithNested(TypeDefinition type) => type.NestedTypes.SelectMany(WithNested).Prepend(type);

    private static TypeReference Outermost(TypeReference type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static IEnumerable<TypeReference?> TypesUsedBy(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(each => each.InterfaceType),
            .. type.CustomAttributes.Select(each => each.AttributeType),
            .. type.GenericParameters.SelectMany(each => each.Constraints).Select(each => each.ConstraintType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(TypesNamedBy),
            .. type.Methods.Where(method => method.HasBody).SelectMany(method => TypesIn(method.Body)),
        ];

    private static IEnumerable<TypeReference> TypesIn(MethodBody body) =>
        [
            .. body.Variables.Select(variable => variable.VariableType),
            .. body.ExceptionHandlers.Select(handler => handler.CatchType),
            .. body.Instructions.SelectMany(instruction => TypesNamedBy(instruction.Operand)),
        ];

    private static IEnumerable<TypeReference> TypesNamedBy(object? operand) =>
        operand switch
        {
            TypeReference type => [type],
            FieldReference field => [field.DeclaringType, field.FieldType],
            GenericInstanceMethod call => [.. call.GenericArguments, .. TypesNamedBy(call.ElementMethod)],
            MethodReference method => [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(each => each.ParameterType)],
            _ => [],
        };

    /// <summary>The plain types in an array, a reference or a generic instance.</summary>
    private static IEnumerable<TypeReference> PartsOf(TypeReference? type) =>
        type switch
        {
            null or GenericParameter => [],
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(PartsOf)],
            TypeSpecification wrapper => PartsOf(wrapper.ElementType),
            _ => [type],
        };
}
