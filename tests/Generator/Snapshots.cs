using System.Runtime.CompilerServices;

namespace TopologyDsl.Tests.Generator;

internal static class Snapshots
{
    [ModuleInitializer]
    public static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        DiffEngine.DiffRunner.Disabled = true;
        UseProjectRelativeDirectory("Generator/Pinned");
    }
}
